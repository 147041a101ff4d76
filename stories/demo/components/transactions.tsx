import type { ReactElement } from 'react';
import { useInfiniteQuery } from 'wirechart/react';
import { listTransactions } from '../endpoints.ts';
import { formatDay, formatMoney } from '../format.ts';
import { Card, Placeholder } from './card.tsx';
import { Problem } from './problem.tsx';

export function Transactions({ account }: { account: string }): ReactElement {
  const list = useInfiniteQuery(listTransactions, { path: { id: account } });
  const transactions = list.data?.pages.flatMap(({ items }) => items);

  return (
    <Card title="Transactions" state={list}>
      {!transactions && <Placeholder state={list} rows={4} />}
      {transactions?.length === 0 && <p className="note">Nothing has been paid in or out yet.</p>}
      {!!transactions?.length && (
        <ul className="ledger">
          {transactions.map(({ id, title, date, amount }) => (
            <li key={id}>
              <time dateTime={date}>{formatDay(date)}</time>
              <span>{title}</span>
              <span className={amount > 0 ? 'credit' : undefined}>{formatMoney(amount)}</span>
            </li>
          ))}
        </ul>
      )}
      <Problem state={list} onTryAgain={list.isFetchNextPageError ? list.fetchNextPage : list.refetch} />
      {list.hasNextPage && (
        <button onClick={list.fetchNextPage}>{list.isFetchingNextPage ? 'Loading…' : 'Show older'}</button>
      )}
    </Card>
  );
}
