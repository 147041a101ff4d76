'use client';
export { useClient, WirechartProvider } from './provider.ts';
export { useMutation, type MutationResult, type UseMutationOptions } from './use-mutation.ts';
export { useQuery, type QueryResult, type UseQueryOptions } from './use-query.ts';
export { useSession } from './use-session.ts';
export { useIsLoading, useQueue } from './use-slice.ts';
