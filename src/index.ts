import './platform/required-globals.ts';

export { fromEndpoint } from './client/from-endpoint.ts';
export type { Client, WatchOptions, WatchStreamOptions } from './client/client.ts';
export { createClient } from './client/create-client.ts';
export type { ClientOptions } from './client/options.ts';
export { skipToken, type SkipToken } from './endpoint/args.ts';
export { mutation, query } from './endpoint/declare.ts';
export type { Abortable, Endpoint, Mutation, Query, RunContext, Steps, Stream } from './endpoint/endpoint.ts';
export { extend } from './endpoint/extend.ts';
export { isErrorOf } from './errors/declared.ts';
export type { MutationOptions, PollOptions, QueryOptions, RetryOptions } from './endpoint/options.ts';
export { typed, type Schema } from './endpoint/schema.ts';
export type { MessageInfo, OpenContext, StreamOptions } from './endpoint/stream-options.ts';
export { outcome, type Outcome } from './errors/outcome.ts';
export type { Register } from './errors/register.ts';
export { RequestError, type ErrorData, type ErrorKind, type Issue, type RawResponse } from './errors/request-error.ts';
export * from './sources/http/index.ts';
export {
  controlDurableWrites,
  durableWrites,
  selectDurableWrites,
  type DurableWrite,
  type DurableWriteControls,
  type DurableWritesOptions,
} from './features/durable-writes/index.ts';
export type { Plugin } from './features/feature.ts';
export { dehydrate, hydrate, type HydrateOptions, type StreamedState } from './features/hydration/index.ts';
export {
  infiniteQuery,
  parseLinks,
  type InfiniteQuery,
  type Pages,
  type PagingOptions,
} from './features/paging/index.ts';
export { persistCache, type PersistCacheOptions } from './features/persisted-cache/index.ts';
export { live, messagesOf, send, stream } from './features/streams/index.ts';
export { syncTabs, type SyncTabsOptions } from './features/tabs/index.ts';
export { batched, type BatchOptions } from './features/batching/index.ts';
export { indexedDbStorage } from './platform/storage/indexed-db.ts';
export type { Clock } from './platform/clock.ts';
export type { Environment } from './platform/environment.ts';
export type { KeyValueStorage } from './platform/storage/key-value.ts';
export * from './session/index.ts';
export { failed, request, succeeded, type Matcher, type OutcomeAction, type RequestAction } from './store/actions.ts';
export type { RequestState, Status, StreamState, StreamStatus } from './store/request-state.ts';
export { selectIsLoading, type QueueState, type WirechartRootState, type WirechartState } from './store/slice.ts';
