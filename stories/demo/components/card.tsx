import type { ReactElement, ReactNode } from 'react';
import type { RequestState, StreamState } from 'wirechart';
import { StateBadge } from './state-badge.tsx';

interface CardProps {
  title: string;
  state?: RequestState | StreamState;
  action?: ReactNode;
  children?: ReactNode;
}

export function Card({ title, state, action, children }: CardProps): ReactElement {
  return (
    <section className="card" aria-label={title}>
      <header>
        <h2>{title}</h2>
        {action}
        {state && <StateBadge state={state} />}
      </header>
      {children}
    </section>
  );
}

/** Stands in for data that has not come: shapes while it is on its way, and a line of text when it is not. */
export function Placeholder({
  state: { status },
  rows,
}: {
  state: RequestState | StreamState;
  rows: number;
}): ReactElement | null {
  if (status === 'error') return null;
  if (status === 'idle') return <p className="note">Not loaded.</p>;
  return (
    <div className="skeleton" aria-hidden="true">
      {Array.from({ length: rows }, (_, row) => (
        <span key={row} />
      ))}
    </div>
  );
}
