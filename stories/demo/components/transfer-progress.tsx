import type { ReactElement } from 'react';
import { useQuery } from 'wirechart/react';
import { getTransfer } from '../endpoints.ts';
import { formatMoney } from '../format.ts';
import { stages } from '../model.ts';
import { Problem } from './problem.tsx';
import { StateBadge } from './state-badge.tsx';

/** Follows a transfer until it settles. The polling is the endpoint's. */
export function TransferProgress({ id, onDismiss }: { id: string; onDismiss?(this: void): void }): ReactElement {
  const transfer = useQuery(getTransfer, { path: { id } });
  const { data } = transfer;
  const reached = stages.indexOf(data?.stage ?? 'accepted');

  return (
    <div role="group" aria-label="Transfer progress" className="receipt">
      <header>
        <strong>{data ? formatMoney(data.amount) : 'Sent'}</strong>
        {onDismiss && data?.stage === 'settled' && (
          <button className="quiet" onClick={onDismiss}>
            Dismiss
          </button>
        )}
        <StateBadge state={transfer} />
      </header>
      <ol>
        {stages.map((stage, index) => (
          <li key={stage} data-reached={index <= reached} aria-current={index === reached && 'step'}>
            {stage}
          </li>
        ))}
      </ol>
      <Problem state={transfer} onTryAgain={transfer.refetch} />
    </div>
  );
}
