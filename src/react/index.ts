'use client';
import '../platform/required-globals.ts';

export { HydrationBoundary } from './hydration-boundary.ts';
export { useClient, WirechartProvider } from './provider.ts';
export type { QueryResult, SuspenseQueryResult, UseQueryOptions } from './query-result.ts';
export { useDebounced } from './use-debounced.ts';
export { useDurableWrites } from './use-durable-writes.ts';
export { useInfiniteQuery, type InfiniteQueryResult, type UseInfiniteQueryOptions } from './use-infinite-query.ts';
export { useIsLoading } from './use-is-loading.ts';
export { useLazyQuery, type LazyQueryResult, type UseLazyQueryOptions } from './use-lazy-query.ts';
export { useMutation, type MutationResult, type UseMutationOptions } from './use-mutation.ts';
export { usePendingCalls, type PendingCall } from './use-pending-calls.ts';
export { useQueries, type UseQueriesOptions } from './use-queries.ts';
export { useQuery } from './use-query.ts';
export { useSession } from './use-session.ts';
export { useQueue } from './use-slice.ts';
export {
  useErrorReset,
  useSuspenseQueries,
  useSuspenseQuery,
  type UseSuspenseQueryOptions,
} from './use-suspense-query.ts';
export type { StreamResult, UseStreamOptions } from './stream-observer.ts';
export { useStream } from './use-stream.ts';
