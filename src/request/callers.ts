import type { RequestEvent } from '../../machines/request-events.ts';
import type { Entry } from '../cache/entry.ts';
import type { Settings } from '../endpoint/settings.ts';
import type { Target } from '../endpoint/target.ts';
import { failure, toRequestError, type RequestError } from '../errors/request-error.ts';
import { schedule } from '../platform/clock.ts';
import { anyKey } from '../store/listeners.ts';
import { isPending } from '../store/request-state.ts';
import type { Interest } from './demand.ts';
import { cancellation } from './failures.ts';
import { lifecycleOf, type Lifecycle, type Scope } from './lifecycle.ts';
import { awaitsFinalAnswer, missedDeadline } from './polls.ts';

// The calls that give a promise of an outcome. Each throws at once if the call is refused.

/** One call of a mutation. */
export interface Call {
  readonly entry: Entry;
  readonly outcome: Promise<unknown>;
}

/** Gives the target's entry, and its settings as the features have adjusted them. Throws if the call is refused. */
export function openEntry(scope: Scope, given: Target): { entry: Entry; settings: Settings } {
  // This throws if the app's store is only half set up.
  scope.store.slice();
  if (scope.isDisposed()) throw failure(given.endpoint.name, 'cancelled', 'the client has been disposed.');
  const target = scope.features.adjust(given);
  return { entry: scope.cache.open(target), settings: target.settings };
}

/** The query's data: fresh from the cache, or from the request that this joins or starts. */
export function fetchQuery(scope: Scope, target: Target, signal?: AbortSignal): Promise<unknown> {
  if (signal?.aborted) throw cancellation(target);
  const { entry, settings } = openEntry(scope, target);
  const isFresh = entry.isFresh(settings.staleTime);
  if (isFresh && !awaitsFinalAnswer(settings.poll, entry.data)) {
    const { data } = entry;
    scope.cache.touch(entry);
    return new Promise((resolve) => scope.store.afterFlush(() => resolve(data)));
  }
  return ask(scope, lifecycleOf(scope, entry), settings, { type: 'FETCH', onlyAwaitsPoll: isFresh }, signal);
}

/**
 * Asks for an answer however fresh the data is, on behalf of a hook. While the entry is watched the caller is passive,
 * so that the request ends when the component unmounts.
 */
export function refetch(scope: Scope, target: Target, type: 'FETCH' | 'RESTART'): Promise<unknown> {
  const { entry, settings } = openEntry(scope, target);
  const lifecycle = lifecycleOf(scope, entry);
  if (lifecycle.demand.watcherCount === 0) return ask(scope, lifecycle, settings, { type });
  const { outcome } = addCaller(scope, lifecycle, lifecycle.settings(), true);
  lifecycle.tell({ type });
  return outcome;
}

/** Calls back in the flush that shows the end of the last request that these entries have under way, however it ends. */
export function afterRequests(scope: Scope, entries: readonly Entry[], callback: () => void): void {
  const busy = entries.filter(({ state }) => isPending(state));
  let left = busy.length;
  if (left === 0) scope.store.afterFlush(callback);
  function onEnd(): void {
    if (--left === 0) callback();
  }
  for (const entry of busy) {
    const lifecycle = lifecycleOf(scope, entry);
    const settings = lifecycle.settings();
    lifecycle.demand.add({ role: 'caller', isPassive: true, settings, onSuccess: onEnd, onError: onEnd });
  }
}

export function mutate(scope: Scope, target: Target, signal?: AbortSignal): Call {
  if (signal?.aborted) throw cancellation(target);
  const { entry, settings } = openEntry(scope, target);
  const lifecycle = lifecycleOf(scope, entry);
  let refusal: RequestError | undefined;
  try {
    scope.features.called(entry);
    // The app's `optimistic` has run by now, and may have ended the call: by an abort, a sign-out or `dispose`.
    if (signal?.aborted || scope.cache.get(entry.key) !== entry) refusal = cancellation(entry);
  } catch (thrown) {
    refusal = toRequestError(entry.endpoint.name, thrown);
  }
  const { outcome } = addCaller(scope, lifecycle, settings, false, signal);
  scope.openCalls.add(entry);
  if (refusal) lifecycle.fail(refusal);
  else lifecycle.tell({ type: 'FETCH' });
  return { entry, outcome };
}

/** The hooks show a call that has awaited its refetches as pending until now, although its state has not changed. */
function closeCall({ openCalls, store }: Scope, entry: Entry): void {
  if (!openCalls.delete(entry) || !entry.settings.awaitRefetches) return;
  store.notify(entry.key);
  store.notify(anyKey);
}

/** Adds a caller to a query, and reports the event by which it asks for an answer. */
function ask(
  scope: Scope,
  lifecycle: Lifecycle,
  settings: Settings,
  event: RequestEvent,
  signal?: AbortSignal,
): Promise<unknown> {
  const { outcome, dismiss } = addCaller(scope, lifecycle, settings, false, signal);
  lifecycle.tell(event);
  if (!settings.poll) return outcome;
  lifecycle.tell({ type: 'POLL_CHANGED', isNew: true });

  // The chart's deadline is the latest among the entry's polls, so a caller also needs a timer of its own.
  const { timeout = Infinity } = settings.poll;
  const { name } = lifecycle.entry.endpoint;
  const onTimeout = (): void => dismiss(failure(name, 'timeout', missedDeadline(timeout), { retryable: false }));
  const cancelTimer = schedule(scope.clock, onTimeout, timeout);
  outcome.then(cancelTimer, cancelTimer);
  return outcome;
}

/** `dismiss` takes the caller out again and rejects its promise, and so does an abort of `signal`. */
function addCaller(
  scope: Scope,
  lifecycle: Lifecycle,
  settings: Settings,
  isPassive: boolean,
  signal?: AbortSignal,
): { outcome: Promise<unknown>; dismiss(this: void, error: RequestError): void } {
  let caller!: Interest;
  const outcome = new Promise((resolve, reject) => {
    const settling = (settle: (value: unknown) => void) => (value: unknown) => {
      signal?.removeEventListener('abort', onAbort);
      settle(value);
      closeCall(scope, lifecycle.entry);
    };
    caller = { role: 'caller', isPassive, settings, onSuccess: settling(resolve), onError: settling(reject) };
  });
  function dismiss(error: RequestError): void {
    if (!lifecycle.demand.delete(caller)) return;
    lifecycle.tellDeparture([caller]);
    scope.store.afterFlush(() => caller.onError?.(error));
  }
  const onAbort = (): void => dismiss(cancellation(lifecycle.entry));

  lifecycle.demand.add(caller);
  signal?.addEventListener('abort', onAbort);
  return { outcome, dismiss };
}
