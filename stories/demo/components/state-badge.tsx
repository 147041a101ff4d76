import type { ReactElement } from 'react';
import type { RequestState, StreamState } from 'wirechart';

/** A request's status, by the name that the chart gives it. */
export function StateBadge({ state: { status, attempt } }: { state: RequestState | StreamState }): ReactElement {
  const showsAttempt = status === 'retrying' || (status === 'loading' && attempt > 1);
  return (
    <span role="status" className="badge" data-status={status}>
      {status}
      {showsAttempt && <small>attempt {attempt}</small>}
    </span>
  );
}
