import { failure, toRequestError } from '../errors/request-error.ts';
import { isPending } from '../store/request-state.ts';
import { readEntry } from '../store/table.ts';
import { noteThrown } from './attempt.ts';
import { emit, type Core } from './core.ts';
import { obtain } from './entries.ts';
import {
  awaitsFinalAnswer,
  isFresh,
  isWanted,
  type Caller,
  type Entry,
  type Interest,
  type Settings,
  type Target,
} from './entry.ts';
import { revive } from './lifecycle.ts';
import { cancellation } from './outcomes.ts';

/** The target's entry, for someone who is about to use it. Throws if the client cannot serve them. */
export function open(core: Core, target: Target): Entry {
  const { endpoint, settings } = target;
  core.sync.slice();
  if (core.disposed) throw failure(endpoint.name, 'cancelled', 'the client has been disposed.');
  if (settings.durable && !core.storesWrites) {
    throw failure(endpoint.name, 'request', 'a durable write needs `plugins: [durableWrites(…)]` on the client.');
  }
  return obtain(core, target);
}

/** A shared request runs by the options of whoever came last, except that a poll goes on while anyone wants it. */
function adopt(entry: Entry, { settings }: Interest): boolean {
  const before = entry.settings;
  if (settings.poll || !before.poll || !isWanted(entry)) entry.settings = settings;
  return entry.settings.poll !== before.poll;
}

/** The options of someone who stays, and who wants a poll if anyone does. */
function heirOf({ watchers, live, settings }: Entry): Settings {
  let heir = settings;
  for (const interests of [watchers, live?.callers]) {
    for (const interest of interests ?? []) if ((heir = interest.settings).poll) return heir;
  }
  return heir;
}

/** Stops what nobody wants any more. */
function leave(core: Core, entry: Entry, { settings }: Interest): void {
  if (!isWanted(entry)) {
    // A poll's failure and a chain's undoing are not cut short.
    if (entry.live?.actor.getSnapshot().matches('active')) {
      core.send(entry, {
        type: 'CANCEL',
        error: entry.state.status === 'error' ? entry.live.failure?.source : undefined,
      });
    }
    return emit(core, 'released', entry);
  }
  if (!settings.poll || entry.settings !== settings) return;

  entry.settings = heirOf(entry);
  if (entry.state.status === 'polling' && entry.settings.poll !== settings.poll) core.send(entry, { type: 'POLL' });
}

/** Keeps the entry in use, and calls back when the store has news of it. Returns the function that lets go. */
export function observe(core: Core, entry: Entry, watcher: Interest, listener: () => void): () => void {
  const stopListening = core.sync.listen(entry.key, listener);
  (entry.watchers ??= new Set()).add(watcher);
  return () => {
    stopListening();
    if (!entry.watchers?.delete(watcher)) return;
    if (entry.watchers.size === 0) entry.watchers = undefined;
    watcher.onSuccess = watcher.onError = undefined;
    // Not at once, so that a remount in the same tick finds the request still going.
    core.sync.afterFlush(() => leave(core, entry, watcher));
  };
}

/** Whether a new watcher would cause a request. */
export function needsFetch(core: Core, { key, settings }: Target): boolean {
  const seed = core.entries.get(key) ?? core.seeds.get(key);
  return !isPending(seed?.state) && seed?.state.status !== 'polling' && !isFresh(seed, settings, core.clock.now());
}

/** As `observe`, and starts the query if it is stale. `listener` is also called once the store is up to date. */
export function watch(
  core: Core,
  target: Target,
  callbacks: Omit<Interest, 'settings'>,
  listener: () => void,
): () => void {
  const entry = open(core, target);
  const watcher = { ...callbacks, settings: target.settings };
  const isNewPoll = adopt(entry, watcher);
  const stop = observe(core, entry, watcher, listener);
  const { status } = entry.state;

  if (needsFetch(core, target)) core.send(entry, { type: 'FETCH' });
  else if (status === 'polling' ? isNewPoll : status === 'success' && entry.settings.poll)
    core.send(entry, { type: 'POLL' });
  // The app may have reset its store since the entry was last written.
  if (entry.state.status === status && !readEntry(core.sync.slice().entries, entry.key))
    core.sync.write('entries', entry.key, entry.state);
  core.sync.afterFlush(() => entry.watchers?.has(watcher) && listener());
  return stop;
}

/** The entry's next outcome. Send it an event next. */
export function awaitOutcome(
  core: Core,
  entry: Entry,
  interest: Pick<Caller, 'settings' | 'passive'>,
  signal?: AbortSignal,
): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const { callers } = revive(core, entry);
    const finish = (settle: (value: unknown) => void) => (value: unknown) => {
      signal?.removeEventListener('abort', detach);
      settle(value);
      if (caller.settings.poll && !caller.passive) leave(core, entry, caller);
    };
    const caller: Caller = { ...interest, onSuccess: finish(resolve), onError: finish(reject) };
    function detach(): void {
      if (!callers.delete(caller)) return;
      if (entry.endpoint.kind === 'query') leave(core, entry, caller);
      else core.send(entry, { type: 'CANCEL' });
      core.sync.afterFlush(() => reject(cancellation(entry)));
    }
    callers.add(caller);
    signal?.addEventListener('abort', detach);
  });
}

/** The query's data: fresh from the cache, or from the request that it joins or starts. */
export function fetchQuery(
  core: Core,
  target: Target,
  signal: AbortSignal | undefined,
  event: 'FETCH' | 'RESTART' = 'FETCH',
): Promise<unknown> {
  if (signal?.aborted) throw cancellation(target);
  const entry = open(core, target);
  const { settings } = target;
  const isCached = event === 'FETCH' && isFresh(entry, settings, core.clock.now());
  if (isCached && !awaitsFinalAnswer(settings, entry.data)) {
    const { data } = entry;
    emit(core, 'released', entry);
    return new Promise((resolve) => core.sync.afterFlush(() => resolve(data)));
  }

  adopt(entry, target);
  const outcome = awaitOutcome(core, entry, { settings }, signal);
  const joinsPoll = event === 'FETCH' && entry.state.status === 'polling' && settings.poll && settings.poll.until;
  if (!joinsPoll) core.send(entry, { type: event });
  return outcome;
}

/** Starts one call of a mutation. `follows` gives it another place in its queue than the last. */
export function startMutation(
  core: Core,
  target: Target,
  signal: AbortSignal | undefined,
  follows?: (other: Entry) => boolean,
): { entry: Entry; outcome: Promise<unknown> } {
  if (signal?.aborted) throw cancellation(target);
  const entry = open(core, target);
  const outcome = awaitOutcome(core, entry, { settings: entry.settings }, signal);
  try {
    core.queues.join(entry, follows);
    core.send(entry, { type: 'FETCH' });
  } catch (thrown) {
    core.send(entry, {
      ...noteThrown(revive(core, entry), toRequestError(target.endpoint.name, thrown)),
      type: 'CANCEL',
    });
  }
  return { entry, outcome };
}
