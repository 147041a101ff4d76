import type { Progress } from '../endpoint/http-options.ts';
import type { ErrorData } from '../errors/request-error.ts';

interface State<Status, Data, Error, NextAttemptAt = undefined> {
  status: Status;
  /** The last good answer, with any pending optimistic edits. It stays through every later state. */
  data: Data;
  error: Error;
  /** The attempt on the wire, or the last one made. Counted from 1. */
  attempt: number;
  /** When the next retry or poll goes out, by the client's clock. */
  nextAttemptAt: NextAttemptAt;
  /** When `data` arrived, by the client's clock. */
  updatedAt: number | undefined;
  /** Present once an endpoint that tracks progress has made some. */
  progress?: Progress;
}

/** The state of one entry. It narrows on `status`. */
export type RequestState<Data = unknown, Failure extends ErrorData = ErrorData> =
  | State<'idle', Data | undefined, undefined>
  | State<'queued', Data | undefined, Failure | undefined>
  | State<'loading', Data | undefined, undefined>
  | State<'retrying', Data | undefined, Failure, number>
  | State<'refreshing-token', Data | undefined, undefined>
  | State<'polling', Data, Failure | undefined, number | undefined>
  | State<'success', Data, undefined>
  | State<'error', Data | undefined, Failure, number | undefined>;

export type Status = RequestState['status'];

/** The state of one stream. `loading` is the wait for a connection, and `success` the stream's end. It narrows on `status`. */
export type StreamState<Data = unknown, Failure extends ErrorData = ErrorData> =
  | StreamStateIn<'idle' | 'loading' | 'streaming' | 'refreshing-token' | 'success', Data, undefined>
  | StreamStateIn<'queued', Data, Failure | undefined>
  | StreamStateIn<'retrying', Data, Failure, number>
  | StreamStateIn<'error', Data, Failure>;

interface StreamStateIn<Status, Data, Error, NextAttemptAt = undefined> {
  status: Status;
  /** The last message, or what `reduce` has made. It stays while the connection is lost. */
  data: Data;
  error: Error;
  /** The present connection, or the last one. Counted from 1. */
  attempt: number;
  /** When the next connection is tried, by the client's clock. */
  nextAttemptAt: NextAttemptAt;
  /** When `data` last changed, by the client's clock. */
  updatedAt: number | undefined;
}

export type StreamStatus = StreamState['status'];

/** The statuses in which an answer is on its way. */
export type PendingStatus = 'queued' | 'loading' | 'retrying' | 'refreshing-token';

/** The state, in these statuses only. */
export type StateIn<Among extends Status, Data, Failure extends ErrorData = ErrorData> = Extract<
  RequestState<Data, Failure>,
  { status: Among }
>;

export const idleState: RequestState<never> = {
  status: 'idle',
  data: undefined,
  error: undefined,
  attempt: 0,
  nextAttemptAt: undefined,
  updatedAt: undefined,
};

/** Whether an answer is on its way. */
export function isPending({ status }: RequestState = idleState): boolean {
  return status === 'loading' || status === 'queued' || status === 'retrying' || status === 'refreshing-token';
}
