/** What the request chart reads of a failure. */
export interface Failure {
  kind: string;
  /** The wait in ms that the server asked for. */
  retryAfter?: number;
}

/** How many bytes of an upload or a download have been transferred. */
export interface Transferred {
  loaded: number;
  total: number | undefined;
}

/** The options that the request runs by: those of the latest watcher or caller who is still there. */
export interface Policy {
  timeout: number;
  staleTime: number;
  retryLimit: number;
  /** Whether sending the request twice is harmless: it is a query, or it is `idempotent`. */
  isSafeToRepeat: boolean;
}

/** What can run out of time. */
export type Limit = 'attempt' | 'poll';

/** What an attempt tells the chart. */
export type AttemptEvent =
  | { type: 'ANSWERED' }
  | { type: 'FAILED'; error: Failure; tokenRejected?: boolean }
  | { type: 'PROGRESS'; progress: Transferred }
  /** The answer has a tag that was invalidated while the attempt was under way, so the answer was thrown away. */
  | { type: 'INVALIDATED'; byWrite: boolean }
  /** A stream's connection is open. */
  | { type: 'OPENED' }
  /** Something has arrived on a stream's connection, if only a comment. */
  | { type: 'HEARD'; hasMessages: boolean };

/** Facts about the entry's data. */
interface DataFacts {
  hasData(): boolean;
  /** The ms since the data arrived. `Infinity` if there is none, or if the clock has been set back since. */
  age(): number;
  /** Whether the data is known to be out of date, as after an invalidation, and no answer has come since. */
  isInvalidated(): boolean;
  /** Whether the entry has data, and has been neither invalidated nor failed since the data came. */
  isCurrent(): boolean;
  /** Whether the entry has data or a failure, and has not been invalidated since. */
  hasOutcome(): boolean;
  /** Whether the data is current, and younger than `staleTime`. */
  isFresh(staleTime: number): boolean;
  /** Whether a write with an optimistic layer on the entry has been sent or is next to be, and has not settled. */
  hasWritesUnderWay(): boolean;
}

/** Facts about the entry's watchers and callers. */
interface DemandFacts {
  policy(): Policy;
  /** Whether a watcher or a caller keeps the request going. */
  isWanted(): boolean;
  /** Whether a promise waits for the outcome. */
  hasCallers(): boolean;
  /** Whether a watcher has this option on, and the data is stale by that watcher's `staleTime`. */
  isStaleForWatchers(option: 'refetchOnFocus' | 'refetchOnReconnect'): boolean;
  /** Whether someone wants a poll whose `until` does not hold yet. */
  isPolled(): boolean;
  pollsWhenHidden(): boolean;
  /** The shortest interval among the polls, in ms. */
  pollInterval(): number;
  /** The ms until every poll has passed its `timeout`. No poll counts as having begun before the last `noteActive`. */
  timeToPollDeadline(): number;
}

/** Facts about the device, the session and the request so far. */
interface WorldFacts {
  now(): number;
  isOnline(): boolean;
  isVisible(): boolean;
  /** Whether a hold keeps the request waiting: a queue, the concurrency limit, the session or another feature. */
  isHeld(): boolean;
  /** Whether the session's token is being refreshed, or is due to be. */
  needsToken(): boolean;
  /** False from the start of an attempt until the microtask in which it begins to read and send. */
  hasAttemptBegun(): boolean;
  /** Whether the server has given a sign that it acted on the request, such as a redirect to the result. */
  mayBeApplied(): boolean;
  /** Whether another try could succeed: by the failure's kind and status, or by the endpoint's `retry.when`. */
  isTransient(error: Failure): boolean;
  /** The endpoint's own wait after this many failures, if it has a `retry.delay`. */
  retryDelay(failures: number, error: Failure): number | undefined;
  /** Whether steps of a chain have succeeded that can be undone. */
  hasUndo(): boolean;
  /** The failure to show when an attempt or a poll runs out of time. */
  timedOut(what: Limit): Failure;
}

/** What the chart's actors and actions do. */
interface Effects {
  /** Starts an attempt, and returns the function that aborts it. */
  attempt(number: number, tell: (event: AttemptEvent) => void): () => void;
  /** Calls back after `delay` ms, unless `stopTimer` comes first. */
  startTimer(limit: Limit, delay: number, onExpiry: () => void): void;
  stopTimer(limit: Limit): void;
  /** Notes the time at which the chart enters `active`. */
  noteActive(): void;
  /** Resolves when the session has a new token. Rejects with a failure if it cannot get one. */
  renewToken(): Promise<void>;
  /** Runs the undos of a chain's steps. */
  undo(): Promise<void>;
  /** Has a chain forget the steps that it made, so that its next run makes them again. */
  forgetSteps(): void;
  /** Has the entry forget the edits that it was going to apply to the next answer. */
  forgetEdits(): void;
  /** Hands the entry's data to its callers and watchers when the present step ends. */
  deliverAnswer(): void;
  /** Tells the callers that no answer is coming, if the present step ends at rest. */
  dismissCallers(): void;
}

/**
 * The request chart's only view of the world: the facts that its guards ask for, and its effects.
 * A job has methods only, so that arguments, answers and tokens stay out of the snapshots that an inspector gets.
 */
export interface Job extends DataFacts, DemandFacts, WorldFacts, Effects {}
