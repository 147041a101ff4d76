import { useEffect, useState, type ReactElement } from 'react';
import type { ErrorData, ErrorKind, RequestState, StreamState } from 'wirechart';

const explanations: Record<ErrorKind, string> = {
  network: 'The connection to the bank was lost.',
  timeout: 'The bank took too long to answer.',
  http: 'The bank could not do that.',
  api: 'The bank declined.',
  auth: 'Your session is not allowed to do that.',
  parse: 'The bank’s answer could not be read.',
  validation: 'The bank’s answer was not what this app expects.',
  request: 'The request was not sent.',
  cancelled: 'The request was cancelled.',
  unexpected: 'This app has a bug.',
};

function explain({ kind, body }: ErrorData): string {
  const said = (body as { message?: unknown } | undefined)?.message;
  return kind !== 'auth' && typeof said === 'string' ? said : explanations[kind];
}

function Countdown({ until }: { until: number }): ReactElement {
  const [now, setNow] = useState(Date.now);
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), 200);
    return () => clearInterval(timer);
  }, []);
  // Off, so that a screen reader does not repeat the alert at every tick.
  return <span aria-live="off"> Next try in {Math.max(1, Math.ceil((until - now) / 1000))}&nbsp;s.</span>;
}

interface ProblemProps {
  state: (RequestState | StreamState) & { retryNow(this: void): void };
  /** What to say for an HTTP status, where the bank's own words are kept out of the state. */
  byStatus?: Record<number, string>;
  /** Offered once the request has given up. */
  onTryAgain?(this: void): unknown;
}

/** The request's failure, if it has one, and the way on. */
export function Problem({ state, byStatus, onTryAgain }: ProblemProps): ReactElement | null {
  const { status, error, nextAttemptAt, retryNow } = state;
  if (!error) return null;
  return (
    <div role="alert" className="problem" data-status={status}>
      <div>
        {byStatus?.[error.status ?? 0] ?? explain(error)}
        {nextAttemptAt !== undefined && <Countdown key={nextAttemptAt} until={nextAttemptAt} />}{' '}
        <code>{[error.kind, error.status].filter(Boolean).join(' ')}</code>
        {error.issues && (
          <ul>
            {error.issues.map(({ path, message }) => (
              <li key={path + message}>{message}</li>
            ))}
          </ul>
        )}
      </div>
      {status === 'retrying' && (
        <button type="button" onClick={retryNow}>
          Retry now
        </button>
      )}
      {status === 'error' && onTryAgain && (
        <button type="button" onClick={() => onTryAgain()}>
          Try again
        </button>
      )}
    </div>
  );
}
