import { failure } from '../errors/request-error.ts';
import { on, type Core, type Queues } from './core.ts';
import type { Entry, Settings, Target } from './entry.ts';

interface Lane {
  name: string;
  writes: Entry[];
  paused: boolean;
  /** The settings of the write whose failure paused it, unless the app has paused it too. */
  pausedBy?: Settings;
}

interface Rules {
  name: string;
  limit?: number;
  onFailure?: string;
}

const defaultLimit = 1000;

function declaredQueueOf({ settings: { queue }, args }: Target): Rules | undefined {
  if (queue === undefined) return undefined;
  const { name, ...rules } = typeof queue === 'object' ? queue : { name: queue };
  return { ...rules, name: typeof name === 'function' ? name(args) : name };
}

/** The name and rules of the lane that a call belongs in, if any. */
export function queueOf(target: Target): Rules | undefined {
  const queue = declaredQueueOf(target);
  const inner = queue && target.settings.lanes?.get(queue.name);
  return inner ? { name: inner, limit: queue.limit } : queue;
}

/** The lanes for a chain's steps. In the chain's own queue they would wait for it for ever, so they get one inside. */
export function lanesInside(chain: Entry): Settings['lanes'] {
  const name = declaredQueueOf(chain)?.name;
  return name === undefined ? chain.settings.lanes : new Map(chain.settings.lanes).set(name, `${name} in ${chain.key}`);
}

/** Lanes in which a write holds its place from its call until it has settled, retries included. */
export function createQueues(core: Core): Queues {
  const lanes = new Map<string, Lane>();
  const places = new Map<Entry, { lane: Lane; holdsOnFailure: boolean }>();
  const laneFor = (name: string): Lane => lanes.get(name) ?? { name, writes: [], paused: false };

  function show(lane: Lane): void {
    const { name, writes, paused } = lane;
    const exists = writes.length > 0 || paused;
    if (exists) lanes.set(name, lane);
    else lanes.delete(name);
    core.sync.write('queues', name, exists ? { length: writes.length, paused } : null);
  }

  core.holds.add((entry) => {
    const lane = places.get(entry)?.lane;
    return !!lane && (lane.paused || lane.writes[0] !== entry);
  });

  on(core, 'settled', (entry, outcome) => {
    const place = places.get(entry);
    if (!place) return;
    const { lane, holdsOnFailure } = place;
    places.delete(entry);
    lane.writes.splice(lane.writes.indexOf(entry), 1);
    if (holdsOnFailure && outcome === 'failed' && !lane.paused) {
      Object.assign(lane, { paused: true, pausedBy: entry.settings });
    }
    show(lane);
    core.wake();
  });

  on(core, 'disposed', () => lanes.forEach(({ name }) => core.sync.write('queues', name, null)));

  return {
    join(entry, follows) {
      const queue = queueOf(entry);
      if (!queue) return;
      const { name, limit = defaultLimit, onFailure } = queue;
      const lane = laneFor(name);
      if (!follows && lane.writes.length >= limit) {
        throw failure(
          entry.endpoint.name,
          'request',
          `queue "${name}" is full at ${limit} writes. Wait for it, or raise its limit.`,
        );
      }
      // Nothing goes ahead of a write that has already been sent.
      const ahead = lane.writes.findLastIndex((other) => !follows || other.state.attempt > 0 || follows(other));
      lane.writes.splice(ahead + 1, 0, entry);
      places.set(entry, { lane, holdsOnFailure: onFailure === 'hold' });
      show(lane);
    },
    setPaused(name, paused) {
      show(Object.assign(laneFor(name), { paused, pausedBy: undefined }));
      core.wake();
    },
    release(session) {
      for (const { name, pausedBy } of lanes.values()) {
        if (pausedBy?.session === session) core.queues.setPaused(name, false);
      }
    },
  };
}
