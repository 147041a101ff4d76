import type { ReactElement, ReactNode, SubmitEvent } from 'react';
import { useMutation, useQuery } from 'wirechart/react';
import { checkedTransfer, listAccounts } from '../endpoints.ts';
import { payees } from '../sample.ts';
import { Card } from './card.tsx';
import { Problem } from './problem.tsx';

export function TransferForm({ from, children }: { from: string; children?: ReactNode }): ReactElement {
  const { data: accounts = [] } = useQuery(listAccounts);
  const transfer = useMutation(checkedTransfer, { ignoreWhilePending: true });
  const source = accounts.find(({ id }) => id === from);

  function submit(event: SubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    const fields = new FormData(event.currentTarget);
    const amount = Math.round(Number(fields.get('amount')) * 100);
    void transfer.mutate({ body: { from, to: fields.get('to') as string, amount } });
  }

  return (
    <Card title="Transfer" state={transfer}>
      <form className="fields" onSubmit={submit}>
        <label>
          To
          <select name="to">
            {[...payees, ...accounts].map(
              ({ id, name }) =>
                id !== from && (
                  <option key={id} value={id}>
                    {name}
                  </option>
                ),
            )}
          </select>
        </label>
        <label>
          Amount
          <input name="amount" type="number" min="0.01" max="1000000" step="0.01" defaultValue="120" required />
        </label>
        <button className="primary">
          {transfer.isPending ? 'Checking and sending…' : source ? `Send from ${source.name}` : 'Send'}
        </button>
      </form>
      <Problem state={transfer} />
      {children}
    </Card>
  );
}
