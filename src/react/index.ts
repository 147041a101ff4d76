'use client';
export { useClient, WirechartProvider } from './provider.ts';
export type { QueryResult, UseQueryOptions } from './query-observer.ts';
export { useDebounced } from './use-debounced.ts';
export { useDurableWrites } from './use-durable-writes.ts';
export { useInfiniteQuery, type InfiniteQueryResult, type UseInfiniteQueryOptions } from './use-infinite-query.ts';
export { useMutation, type MutationResult, type UseMutationOptions } from './use-mutation.ts';
export { useQueries, type UseQueriesOptions } from './use-queries.ts';
export { useQuery } from './use-query.ts';
export { useSession } from './use-session.ts';
export { useIsLoading, useQueue } from './use-slice.ts';
export {
  useErrorReset,
  useSuspenseQuery,
  type SuspenseQueryResult,
  type UseSuspenseQueryOptions,
} from './use-suspense-query.ts';
