import type { Entry } from '../cache/entry.ts';
import type { Change } from '../cache/origins.ts';
import type { Subject } from '../endpoint/tags.ts';
import { failure } from '../errors/request-error.ts';
import type { SessionEnding } from '../session/port.ts';
import { isWatcher } from './demand.ts';
import { lifecycleOf, type Scope } from './lifecycle.ts';
import type { Cause } from './services.ts';

// Changes to entries that do not come from their own attempts. Each goes to the cache first, and then to the chart.

export function write(scope: Scope, entry: Entry, change: Change): void {
  // First, so that a new entry is collected even if the app's recipe throws.
  scope.cache.touch(entry);
  const event = scope.cache.write(entry, change);
  if (event) lifecycleOf(scope, entry).tell(event);
  else scope.cache.show(entry);
}

/** Gives the entries that have gone stale. */
export function invalidate(scope: Scope, subjects: readonly Subject[], cause: Cause, byWrite = false): Entry[] {
  // All are marked before any is refetched, so that a chain does not read a step that is about to go stale.
  const entries = scope.cache.invalidate(subjects, byWrite);
  scope.features.invalidated(subjects, cause, entries);
  for (const entry of entries) scope.lifecycles.get(entry)?.tell({ type: 'INVALIDATED', byWrite });
  // A hook shows `isStale`, which has changed even where the entry's state has not.
  scope.store.afterFlush(() => entries.forEach(({ key }) => scope.store.notify(key)));
  return entries;
}

/** Takes the entry's data away. An entry that nobody uses goes altogether, and a watched one starts over. */
export function drop(scope: Scope, entry: Entry, change: Change<'eviction' | 'userChange'>): void {
  const { cache, lifecycles } = scope;
  const isUnused = (): boolean => !entry.hasPendingLayers && (lifecycles.get(entry)?.isUnused ?? true);
  const event = cache.write(entry, change);
  if (event && !isUnused()) lifecycleOf(scope, entry).tell(event);
  if (isUnused()) return cache.remove(entry);

  // To the chart, the watchers of an emptied entry are as good as new ones.
  const lifecycle = lifecycles.get(entry);
  const isWatched = lifecycle?.demand.some((interest) => isWatcher(interest) && !interest.isPassive);
  if (isWatched) lifecycle?.tell({ type: 'WATCHED', staleTime: 0, wasThere: true });
}

/** A stream that must not be sent twice counts as one. */
const isWrite = ({ endpoint: { kind }, settings }: Entry): boolean =>
  kind === 'mutation' || (kind === 'stream' && !settings.idempotent);

/** Drops the data of a session's last user. There is no `ending` if nobody was signed in before. */
export function changeUser(scope: Scope, session: string, ending: SessionEnding | undefined): void {
  const { cache, scheduler, lifecycles } = scope;
  scheduler.holdAll(() => {
    cache.removeSeeds((seed) => seed.sessions.includes(session));
    for (const entry of cache.entries()) {
      // A write that was made before anyone had signed in goes on, since it may be the sign-in itself.
      if (!entry.sessions.includes(session) || (!ending && isWrite(entry))) continue;
      if (ending) lifecycles.get(entry)?.revokeUndos();
      const error = ending && failure(entry.endpoint.name, ending.kind, ending.reason).toJSON();
      drop(scope, entry, { origin: 'userChange', error });
    }
  });
}

/** Cancels every request and empties the cache, for a client that is being disposed of. */
export function dropAll(scope: Scope): void {
  const { cache, scheduler, lifecycles } = scope;
  cache.stopCollecting();
  scheduler.holdAll(() => {
    cache.removeSeeds(() => true);
    for (const entry of cache.entries()) {
      const lifecycle = lifecycles.get(entry);
      lifecycle?.demand.deleteWatchers();
      lifecycle?.revokeUndos();
      // An error is costly to make, and only an entry that is in use has anyone to tell.
      const error = lifecycle && failure(entry.endpoint.name, 'cancelled', 'the client has been disposed.').toJSON();
      drop(scope, entry, { origin: 'eviction', error });
      cache.remove(entry);
    }
  });
}
