import type { Reducer } from '@reduxjs/toolkit';
import type { ArgsThen, Given } from '../endpoint/args.ts';
import type { Abortable, Mutation, Query, Stream } from '../endpoint/endpoint.ts';
import type { MutationOptions, QueryOptions } from '../endpoint/options.ts';
import type { MessageInfo, StreamOptions } from '../endpoint/stream-options.ts';
import type { Promised, Thrown } from '../errors/declared.ts';
import type { ErrorData } from '../errors/request-error.ts';
import type { ClientStore, WirechartMiddleware } from '../store/link.ts';
import type { RequestState, StreamState } from '../store/request-state.ts';
import type { WirechartRootState, WirechartState } from '../store/slice.ts';

export interface WatchOptions<Data = unknown, Failure extends ErrorData = ErrorData> extends QueryOptions<Data> {
  /** Called once for each answer that arrives while watching. */
  onSuccess?(this: void, data: Data): void;
  /** Called once for each request that fails, after its retries. */
  onError?(this: void, error: Thrown<Failure>): void;
}

export interface StreamCallbacks<Data = unknown, Message = unknown, Failure extends ErrorData = ErrorData> {
  /** Called once for each message that arrives while watching, in order. The state has the message by then. */
  onMessage?(this: void, message: Message, info: MessageInfo): void;
  /** Called when the stream has reached its end. */
  onSuccess?(this: void, data: Data): void;
  /** Called when the stream has failed, and is not opened again. */
  onError?(this: void, error: Thrown<Failure>): void;
}

export interface WatchStreamOptions<Data = unknown, Message = unknown, Failure extends ErrorData = ErrorData>
  extends StreamOptions, StreamCallbacks<Data, Message, Failure> {}

export interface Client {
  /** The query's data: fresh from the cache, or from the request that this joins or starts. */
  fetch<Args, Data, Failure extends ErrorData = ErrorData>(
    query: Query<Args, Data, Failure>,
    ...rest: ArgsThen<Args, [options?: QueryOptions<Data> & Abortable]>
  ): Promised<Data, Failure>;
  /** As `fetch`, to fill the cache ahead of need. It never rejects. */
  prefetch<Args, Data>(
    query: Query<Args, Data>,
    ...rest: ArgsThen<Args, [options?: QueryOptions<Data> & Abortable]>
  ): Promise<void>;
  /** Opens the stream or shares its connection, and gives `listener` its state now and after each change. Returns the unsubscribe function. */
  watch<Args, Data, Message, Failure extends ErrorData = ErrorData>(
    stream: Stream<Args, Data, Message, unknown, Failure>,
    args: Given<object extends Args ? Args | undefined : Args>,
    listener: (state: StreamState<Data, Failure>) => void,
    options?: WatchStreamOptions<Data, Message, Failure>,
  ): () => void;
  /** Starts the query if it is stale, and gives `listener` its state now and after each change. Returns the unsubscribe function. */
  watch<Args, Data, Failure extends ErrorData = ErrorData>(
    query: Query<Args, Data, Failure>,
    args: Given<object extends Args ? Args | undefined : Args>,
    listener: (state: RequestState<Data, Failure>) => void,
    options?: WatchOptions<Data, Failure>,
  ): () => void;
  mutate<Args, Data, Failure extends ErrorData = ErrorData>(
    mutation: Mutation<Args, Data, Failure>,
    ...rest: ArgsThen<Args, [options?: MutationOptions & Abortable]>
  ): Promised<Data, Failure>;

  /** The stream's state now. It opens nothing. */
  getState<Args, Data, Failure extends ErrorData = ErrorData>(
    stream: Stream<Args, Data, unknown, unknown, Failure>,
    ...rest: ArgsThen<Args>
  ): StreamState<Data | undefined, Failure>;
  /** The entry's state now. It starts no request. */
  getState<Args, Data, Failure extends ErrorData = ErrorData>(
    query: Query<Args, Data, Failure>,
    ...rest: ArgsThen<Args>
  ): RequestState<Data, Failure>;
  /** Each entry that the query has in the cache, with its arguments. Restored data is listed once it has been asked for. */
  getEntries<Args, Data>(query: Query<Args, Data>): { args: Args; state: RequestState<Data> }[];
  /** A Redux selector for the stream's state. It opens nothing. */
  selector<Args, Data, Failure extends ErrorData = ErrorData>(
    stream: Stream<Args, Data, unknown, unknown, Failure>,
    ...rest: ArgsThen<Args>
  ): (state: WirechartRootState) => StreamState<Data | undefined, Failure>;
  /** A Redux selector for the entry's state. It starts no request. */
  selector<Args, Data, Failure extends ErrorData = ErrorData>(
    query: Query<Args, Data, Failure>,
    ...rest: ArgsThen<Args>
  ): (state: WirechartRootState) => RequestState<Data, Failure>;

  /** Marks the tag's entries as stale and refetches those that are watched. Resolves when they have settled. */
  invalidate(tag: string): Promise<void>;
  /** The same for one entry of the query or, with no arguments, for all. */
  invalidate<Args>(query: Query<Args>, args?: Given<Args>): Promise<void>;
  /** Sets the entry's data, which replaces a request under way. Or edits it with an immer recipe, which then runs on that request's answer too. */
  setData<Args, Data>(
    query: Query<Args, Data>,
    args: Given<object extends Args ? Args | undefined : Args>,
    data: NoInfer<Data | ((draft: Data | undefined) => Data | void)>,
  ): void;
  /** This and the next two act on all of the query's entries if given no arguments. Ends the wait for the entry's next retry or poll. */
  retryNow<Args>(query: Query<Args> | Stream<Args>, args?: Given<Args>): void;
  /** Aborts the entry's request for all its callers, and keeps its data. */
  cancel<Args>(query: Query<Args> | Stream<Args>, args?: Given<Args>): void;
  /** Cancels the entry and drops its data. If it is watched, it starts over. */
  evict<Args>(query: Query<Args> | Stream<Args>, args?: Given<Args>): void;

  /** Keeps the queue's writes waiting. One that is on the wire finishes. */
  pauseQueue(name: string): void;
  resumeQueue(name: string): void;

  /** The store that the client writes to: the app's, or one of its own if it was given to none. */
  readonly store: ClientStore;
  readonly reducer: Reducer<WirechartState>;
  readonly middleware: WirechartMiddleware;
  /** Cancels every request and timer, and empties the cache. Later calls reject. */
  dispose(): void;
}
