import type { Target } from '../../endpoint/target.ts';
import { failure } from '../../errors/request-error.ts';
import type { Entry, Feature } from '../feature.ts';

export interface Queues {
  setPaused(name: string, paused: boolean): void;
  /** Up to `most` of the writes behind this one. Undefined if it is in no queue. */
  behind(write: Entry, most: number): Entry[] | undefined;
  /** Starts a waiting write's next attempt ahead of its turn, as for a batch. Gives whether it has started. */
  sendOutOfTurn(write: Entry): boolean;
  /** Says that a hold on the first write of any queue may have ended. */
  wakeFirstWrites(): void;
  /**
   * Gives the write with this key, which is about to be called, a place right behind the last write that it `follows`.
   * It is for a stored write, which was accepted long ago, so the queue's limit does not apply.
   */
  reservePlace(key: string, follows: (other: Entry) => boolean): void;
}

interface Queue {
  readonly name: string;
  /** The first one is being sent, or is about to be. */
  readonly writes: Entry[];
  paused: boolean;
  /** The write whose failure paused the queue, unless the app has paused it too. */
  pausedBy?: Entry | undefined;
}

interface Rules {
  name: string;
  limit?: number | undefined;
  onFailure?: 'continue' | 'hold' | undefined;
}

const defaultLimit = 1000;

function declaredQueueOf({ settings: { queue }, args }: Target): Rules | undefined {
  if (queue === undefined) return undefined;
  const { name, ...rules } = typeof queue === 'object' ? queue : { name: queue };
  return { ...rules, name: typeof name === 'function' ? name(args) : name };
}

/** The name and rules of the queue that a call belongs in, if any. */
export function queueOf(target: Target): Rules | undefined {
  const queue = declaredQueueOf(target);
  // In its own chain's queue a step would wait for that chain for ever, so it gets a queue inside the chain.
  for (let { chain } = target; queue && chain; chain = chain.chain) {
    if (declaredQueueOf(chain)?.name === queue.name) {
      return { name: `${queue.name} in ${chain.key}`, limit: queue.limit };
    }
  }
  return queue;
}

/** Sends the writes of one queue one at a time. A write keeps its place until it has settled, retries included. */
export const queues: Feature<Queues> = (host) => {
  const byName = new Map<string, Queue>();
  const places = new Map<Entry, { queue: Queue; holdsOnFailure: boolean }>();
  const reservations = new Map<string, (other: Entry) => boolean>();
  let outOfTurn: Entry | undefined;
  const queueNamed = (name: string): Queue => byName.get(name) ?? { name, writes: [], paused: false };

  /** Shows the queue in the store, and lets its first write go. */
  function update(queue: Queue): void {
    const { name, writes, paused } = queue;
    const exists = writes.length > 0 || paused;
    if (exists) byName.set(name, queue);
    else byName.delete(name);
    host.store.writeRow('queues', name, exists && !host.isDisposed() ? { length: writes.length, paused } : null);
    if (writes[0] && !paused) host.requests.wake(writes[0]);
  }

  function setPaused(name: string, paused: boolean): void {
    const queue = queueNamed(name);
    queue.paused = paused;
    queue.pausedBy = undefined;
    update(queue);
  }

  function wakeFirstWrites(): void {
    for (const { writes } of byName.values()) if (writes[0]) host.requests.wake(writes[0]);
  }

  function behind(write: Entry, most: number): Entry[] | undefined {
    const writes = places.get(write)?.queue.writes;
    const next = (writes?.indexOf(write) ?? 0) + 1;
    return writes?.slice(next, next + most);
  }

  function sendOutOfTurn(write: Entry): boolean {
    if (write.state.status === 'loading') return false;
    outOfTurn = write;
    host.requests.command(write, 'RETRY_NOW');
    outOfTurn = undefined;
    return (write.state.status as string) === 'loading';
  }

  host.attach({
    called(write) {
      const follows = reservations.get(write.key);
      reservations.delete(write.key);
      const rules = queueOf(write);
      if (!rules) return;
      const { name, limit = defaultLimit, onFailure } = rules;
      const queue = queueNamed(name);
      if (!follows && queue.writes.length >= limit) {
        const reason = `queue "${name}" is full at ${limit} writes. Wait for it, or raise its limit.`;
        throw failure(write.endpoint.name, 'request', reason);
      }
      // Nothing goes ahead of a write that has already been sent.
      const ahead = queue.writes.findLastIndex((other) => !follows || other.state.attempt > 0 || follows(other));
      queue.writes.splice(ahead + 1, 0, write);
      places.set(write, { queue, holdsOnFailure: onFailure === 'hold' });
      update(queue);
    },

    holds(entry) {
      const queue = places.get(entry)?.queue;
      return !!queue && (queue.paused || (queue.writes[0] !== entry && outOfTurn !== entry));
    },

    settled(entry, ending) {
      const place = places.get(entry);
      if (!place) return;
      const { queue, holdsOnFailure } = place;
      places.delete(entry);
      queue.writes.splice(queue.writes.indexOf(entry), 1);
      if (holdsOnFailure && ending === 'failed' && !queue.paused) {
        queue.paused = true;
        queue.pausedBy = entry;
      }
      update(queue);
    },

    userLeft(session, ending) {
      if (!ending) return;
      for (const { name, pausedBy } of byName.values()) {
        if (pausedBy?.settings.session === session) setPaused(name, false);
      }
    },

    disposed: () => byName.forEach(({ name }) => host.store.writeRow('queues', name, null)),
  });

  return {
    setPaused,
    behind,
    sendOutOfTurn,
    wakeFirstWrites,
    reservePlace: (key, follows) => void reservations.set(key, follows),
  };
};
