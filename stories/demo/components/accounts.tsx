import type { ReactElement } from 'react';
import { useQuery } from 'wirechart/react';
import { listAccounts } from '../endpoints.ts';
import { formatMoney } from '../format.ts';
import { Card, Placeholder } from './card.tsx';
import { Problem } from './problem.tsx';

interface AccountsProps {
  chosen?: string;
  onChoose?(this: void, id: string): void;
}

export function Accounts({ chosen, onChoose }: AccountsProps): ReactElement {
  const accounts = useQuery(listAccounts);
  const { data, refetch } = accounts;
  const refresh = (
    <button className="quiet" onClick={refetch}>
      Refresh
    </button>
  );

  return (
    <Card title="Accounts" state={accounts} action={refresh}>
      <div className="accounts">
        {data?.map(({ id, name, number, balance }) => (
          <button key={id} className="account" aria-pressed={id === chosen} onClick={() => onChoose?.(id)}>
            <span>{name}</span>
            <strong>{formatMoney(balance)}</strong>
            <small>•••• {number}</small>
          </button>
        ))}
        {!data && <Placeholder state={accounts} rows={3} />}
        {data?.length === 0 && <p className="note">You have no accounts yet.</p>}
      </div>
      <Problem state={accounts} onTryAgain={refetch} />
    </Card>
  );
}
