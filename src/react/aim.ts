import { skipToken } from '../endpoint/args.ts';
import type { Query } from '../endpoint/endpoint.ts';
import type { Target } from '../endpoint/target.ts';
import type { Handover } from '../features/hydration/index.ts';
import type { Place } from './provider.ts';
import type { UseQueryOptions } from './query-result.ts';

/** What one render asks of one query. */
export interface Aim {
  readonly target: Target;
  /** With `skip` set if the arguments were `skipToken`. */
  readonly options: UseQueryOptions | undefined;
  readonly handover: Handover | undefined;
}

/** The options that concern the component alone. The entry outlives it, and must not get hold of these closures. */
const withoutHookOptions: UseQueryOptions = {
  select: undefined,
  onSuccess: undefined,
  onError: undefined,
  skip: undefined,
  keepPreviousData: undefined,
  placeholderData: undefined,
  initialData: undefined,
  initialDataUpdatedAt: undefined,
  throwOnError: undefined,
};

export function aim(place: Place, query: Query, args: unknown, options: UseQueryOptions | undefined): Aim {
  if (args === skipToken) return aim(place, query, undefined, { ...options, skip: true });
  const target = place.host.endpoints.resolveAs('query', query, args, options && { ...options, ...withoutHookOptions });
  return { target, options, handover: place.handover };
}
