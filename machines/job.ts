/** What the request chart reads of a failure. */
export interface Failure {
  kind: string;
  retryAfter?: number;
}

export interface Transferred {
  loaded: number;
  total: number | undefined;
}

/** The endpoint's rules, as they stand for the present callers. */
export interface Policy {
  timeout: number;
  /** Whether sending the request twice is harmless: it is a query, or a mutation declared idempotent. */
  repeatable: boolean;
  retry: {
    limit: number;
    delay?(this: void, attempt: number, error: Failure): number;
  };
}

/** What an attempt tells the chart. */
export type AttemptEvent =
  | { type: 'ANSWERED' }
  | { type: 'FAILED'; error: Failure; tokenRejected?: boolean }
  | { type: 'PROGRESS'; progress: Transferred }
  | { type: 'OUTDATED' };

/**
 * The chart's only view of the world: the facts that its guards ask for and the effects that its actors run.
 * It has methods only, so that arguments, answers and tokens stay out of the snapshots that an inspector gets.
 */
export interface Job {
  policy(): Policy;
  now(): number;
  hasData(): boolean;
  /** Whether a queue, the concurrency limit or the session keeps the request waiting. */
  isHeld(): boolean;
  isOnline(): boolean;
  isVisible(): boolean;
  /** Whether a refresh is under way or due. */
  needsToken(): boolean;
  /** Whether the failure may pass: by its kind and status, or by the endpoint's own `when`. */
  isTransient(error: Failure): boolean;
  /** Whether someone wants a poll whose `until` does not hold yet. */
  isPolled(): boolean;
  pollsWhenHidden(): boolean;
  pollInterval(): number;
  pollDeadline(): number;
  /** Whether steps of a chain have succeeded that can be undone. */
  hasUndo(): boolean;
  timedOut(what: 'attempt' | 'poll'): Failure;
  /** Starts an attempt, and returns the function that aborts it. */
  attempt(number: number, tell: (event: AttemptEvent) => void): () => void;
  /** Rejects with a failure if no token is to be had. */
  renewToken(): Promise<void>;
  undo(): Promise<void>;
  /** Has a chain forget its steps, once they are undone. */
  forgetSteps(): void;
}
