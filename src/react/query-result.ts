import type { WatchOptions } from '../client/client.ts';
import type { Given } from '../endpoint/args.ts';
import type { ErrorData } from '../errors/request-error.ts';
import type { PendingStatus, StateIn, Status } from '../store/request-state.ts';
import type { ThrowOptions } from './throw-on-error.ts';

export interface UseQueryOptions<Data = unknown, Selected = Data, Args = unknown, Failure extends ErrorData = ErrorData>
  extends WatchOptions<Data, Failure>, ThrowOptions {
  /** Stays `idle` and sends nothing, as `skipToken` does. The arguments may then be undefined. */
  skip?: boolean;
  /** Derives the component's `data`. It renders again only when the result differs. */
  select?(this: void, data: Data): Selected;
  /** When the arguments change, shows the data of the last ones until the new data is there. */
  keepPreviousData?: boolean;
  /** Shown until there is an answer or a failure, and never cached. A function gets the data of the last arguments. */
  placeholderData?: Given<Data> | ((previousData: Given<Data> | undefined, args: Args) => Given<Data> | undefined);
  /** Goes into the cache as an answer if there is none. A function is called only then, and may give nothing. */
  initialData?: Given<Data> | ((args: Args) => Given<Data> | undefined);
  /** When `initialData` was fetched, by the client's clock. `staleTime` counts from then. Default: now. */
  initialDataUpdatedAt?: number | ((args: Args) => number | undefined);
}

export interface QueryControls<Data> {
  /** Starts a new request, in place of any that is under way. The promise may be ignored. */
  refetch(this: void): Promise<Data>;
  /** Ends the wait for the next retry or poll. */
  retryNow(this: void): void;
}

interface Flags<Pending, Success, Error, Loading> {
  /** There is no data to show, and no failure. */
  isPending: Pending;
  /** `isPending`, and an answer is on its way. */
  isLoading: Loading;
  /** There is data to show, and `status` is not `error`. */
  isSuccess: Success;
  /** `status` is `error`. Earlier data may still be there. */
  isError: Error;
}

interface QueryFields<Data> extends QueryControls<Data> {
  /** An answer is on its way: `queued`, `loading`, `retrying` or `refreshing-token`. */
  isFetching: boolean;
  /** There is no answer, or it is older than `staleTime`, or an invalidation or a failure has come since. */
  isStale: boolean;
  /** Whether `data` belongs to earlier arguments. */
  isPreviousData: boolean;
  /** Whether `data` comes from `placeholderData`. */
  isPlaceholderData: boolean;
}

// Only the combinations that can occur are listed. With any other, an editor would spell the whole union out.
type Pending<Failure extends ErrorData> = StateIn<'idle' | PendingStatus, undefined, Failure> &
  Flags<true, false, false, boolean>;
type Successful<Data, Failure extends ErrorData> = StateIn<Exclude<Status, 'error'>, Data, Failure> &
  Flags<false, true, false, false> & { data: Data };
type Failed<Data, Failure extends ErrorData> = StateIn<'error', Data, Failure> & Flags<false, false, true, false>;

/** It narrows on `status` and on the flags. */
export type QueryResult<Data, Selected = Data, Failure extends ErrorData = ErrorData> = (
  | Pending<Failure>
  | Successful<Selected, Failure>
  | Failed<Selected, Failure>
) &
  QueryFields<Data>;

export type SuspenseQueryResult<Data, Selected = Data, Failure extends ErrorData = ErrorData> = (
  | Successful<Selected, Failure>
  | (Failed<Selected, Failure> & { data: Selected })
) &
  QueryFields<Data>;
