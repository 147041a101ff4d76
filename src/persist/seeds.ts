import { parse } from 'devalue';
import { keepAnswer } from '../client/attempt.ts';
import { on, type Core } from '../client/core.ts';
import { publish } from '../client/entries.ts';
import { isFresh, type Entry, type Seed, type Tag } from '../client/entry.ts';
import { revive } from '../client/lifecycle.ts';
import { shareIfPossible } from '../client/share.ts';
import { viewOf } from '../client/view.ts';
import { schedule } from '../platform/clock.ts';
import { idleState, type RequestState } from '../store/request-state.ts';
import { createOrigins, type Origins } from './origin.ts';
import { isAffected, isEndpoint, readerTag, type Snapshot } from './snapshot.ts';

/** Brings snapshots back into one client. */
export interface Seeding {
  origins: Origins;
  /** Shows the snapshot's data, unless the client has the same or newer. Throws if the data is damaged. */
  plant(this: void, snapshot: Snapshot, graceUntil?: number): void;
  /** Digests of the texts that the client has been hydrated from. */
  hydrated: Set<string>;
}

/** Gives restored data to an entry that exists already. */
function graft(core: Core, entry: Entry, seed: Seed): void {
  const { status, attempt } = entry.state;
  const isUnderWay = attempt > 0 && status !== 'success' && status !== 'error' && status !== 'polling';
  const isOwedRefetch = entry.stale && status !== 'error';
  const data = shareIfPossible(entry.data, seed.state.data);
  const restored = { data, updatedAt: seed.state.updatedAt, tags: seed.tags ?? entry.tags, validators: undefined };

  if (!isUnderWay && !isOwedRefetch && isFresh(seed, entry.settings, core.clock.now())) {
    keepAnswer(core, entry, revive(core, entry), data);
    Object.assign(entry, restored, { graceUntil: seed.graceUntil });
    return core.send(entry, { type: 'ANSWERED' });
  }
  // Stale, because its tags are filed only with an answer, and until then an invalidation would miss it.
  Object.assign(entry, restored, { stale: true });
  const state = { ...(status === 'idle' ? seed.state : entry.state), updatedAt: entry.updatedAt };
  publish(core, entry, { ...state, data: viewOf(core, entry) } as RequestState);
}

function createSeeding(core: Core): Seeding {
  const origins = createOrigins(core);
  const planted = new Map<string, { snapshot: Snapshot; seed: Seed; stopTimer(): void }>();

  function forget(key: string): void {
    planted.get(key)?.stopTimer();
    planted.delete(key);
  }

  function uproot(key: string): void {
    forget(key);
    if (core.seeds.delete(key)) core.sync.write('entries', key, null);
  }

  on(core, 'created', ({ key }) => forget(key));
  on(core, 'disposed', () => planted.forEach((_, key) => uproot(key)));
  on(core, 'reset', (session) => planted.forEach(({ seed }, key) => seed.tags?.includes(session) && uproot(key)));
  on(core, 'invalidated', (tags) => {
    for (const { snapshot, seed } of planted.values()) seed.stale ||= isAffected(snapshot, tags);
    const readers = tags.filter(isEndpoint).map(readerTag);
    if (readers.length > 0) core.invalidate(readers);
  });

  function plant(snapshot: Snapshot, graceUntil = 0): void {
    const { call, updatedAt, stale, gcTime } = snapshot;
    const id = origins.idFor(snapshot);
    if (id === undefined || core.disposed) return;
    const key = id + call;
    const entry = core.entries.get(key);
    const present = entry ? entry.updatedAt : core.seeds.get(key)?.state.updatedAt;
    if (entry?.settings.secret || updatedAt <= (present ?? -Infinity)) return;

    const tags: Tag[] = [...snapshot.tags, ...snapshot.sessions.flatMap((name) => core.sessions.get(name) ?? [])];
    const state = {
      ...idleState,
      status: 'success',
      data: parse(snapshot.data),
      attempt: 1,
      updatedAt,
    } as RequestState;
    const seed = { state, stale, graceUntil, tags: tags.length > 0 ? tags : undefined };
    if (entry) return graft(core, entry, seed);

    forget(key);
    const lifetime = Math.max(gcTime, graceUntil - core.clock.now());
    planted.set(key, { snapshot, seed, stopTimer: schedule(core.clock, () => uproot(key), lifetime, true) });
    core.seeds.set(key, seed);
    core.sync.write('entries', key, state);
  }

  return { origins, plant, hydrated: new Set() };
}

/** The client's one `Seeding`, which the persisted cache and `hydrate` share. */
export function seedingOf(core: Core & { seeding?: Seeding }): Seeding {
  return (core.seeding ??= createSeeding(core));
}
