import type { Cached } from '../cache/entry.ts';
import { tagsFor } from '../endpoint/tags.ts';
import type { Target } from '../endpoint/target.ts';
import { idleState, isPending, type RequestState } from '../store/request-state.ts';
import { write } from './changes.ts';
import type { Scope } from './lifecycle.ts';

// What a new watcher finds in an entry.

/** As much of an entry as a render needs. It may stand for one that is not in the cache, such as a server's answer. */
export type Glimpse = Pick<Cached, 'state' | 'hasOutcome' | 'isFresh'>;

interface InitialData {
  readonly data: unknown;
  readonly updatedAt: number;
  /** Whether the app gave `updatedAt`, as it does for data that it took from another query. */
  readonly isDated: boolean;
}

/** What a new watcher brings. It counts for the first look at the entry only. */
export interface Arrival {
  /** Data that is younger than this needs no request. */
  readonly staleTime: number;
  /** Whether any answer or failure will do, unless the entry has been invalidated since. */
  readonly acceptsLastOutcome: boolean;
  /** Goes into the cache if the entry has no data. */
  readonly initial?: InitialData | undefined;
}

/**
 * Whether initial data must be refetched however young it is: the entry's own request has failed, or the query that the
 * data came from may have been invalidated or may show an optimistic edit.
 */
function isInDoubt({ cache, openCalls }: Scope, state: RequestState, { updatedAt, isDated }: InitialData): boolean {
  if (state.status === 'error') return true;
  return isDated && (updatedAt <= cache.invalidatedAt || [...openCalls].some(({ settings }) => settings.optimistic));
}

/** Initial data is an earlier answer, like one from storage. */
export function putInitialData(scope: Scope, target: Target, initial: InitialData): void {
  const { cache, guard } = scope;
  const { key, endpoint, args, settings } = target;
  const { data, updatedAt } = initial;
  const { state = idleState } = cache.peek(key) ?? {};
  if (state.updatedAt !== undefined) return;
  const tags = guard(() => tagsFor(settings.provides, { args, data }), target) ?? [];
  const isInvalidated = isInDoubt(scope, state, initial);
  const change = { origin: 'restored', data, updatedAt, tags, graceUntil: 0, isInvalidated } as const;
  const entry = cache.get(key);
  if (entry) write(scope, entry, change);
  else cache.plant({ key, endpointName: endpoint.name, sessions: [], change, gcTime: Infinity });
}

function withInitialData(scope: Scope, state: RequestState, initial: InitialData): Glimpse {
  const { data, updatedAt } = initial;
  const hasOutcome = !isInDoubt(scope, state, initial);
  const phase = isPending(state) ? state : { ...idleState, status: 'success', attempt: 1 };
  return {
    state: { ...phase, data, updatedAt } as RequestState,
    hasOutcome,
    isFresh: (staleTime) => hasOutcome && scope.clock.now() - updatedAt < staleTime,
  };
}

const nothing: Glimpse = { state: idleState, hasOutcome: false, isFresh: () => false };

/** The entry as a new watcher is about to see it. This changes nothing, so a render may call it. */
export function preview(scope: Scope, found: Glimpse | undefined, arrival: Arrival): Omit<Glimpse, 'hasOutcome'> {
  const { staleTime, acceptsLastOutcome, initial } = arrival;
  let entry = found ?? nothing;
  if (initial && entry.state.updatedAt === undefined) entry = withInitialData(scope, entry.state, initial);
  if (isPending(entry.state) || entry.isFresh(staleTime) || (acceptsLastOutcome && entry.hasOutcome)) return entry;
  const state = { ...entry.state, status: 'loading', error: undefined, attempt: 1, nextAttemptAt: undefined } as const;
  return { state, isFresh: () => false };
}
