import { isPending } from '../../store/request-state.ts';
import type { Entry } from '../feature.ts';
import { queueOf, queues } from '../queues/index.ts';
import type { Outbox } from './outbox.ts';
import { entryOf, isUnsent } from './replay.ts';
import type { WriteRecord } from './rows.ts';

/** Holds a queue's writes, durable or not, while the oldest stored write of that queue is in other hands. */
export function keepStoredOrder(outbox: Outbox): void {
  const { host, sendings } = outbox;

  function oldestIn(queue: string): string | undefined {
    for (const { record } of outbox.rows()) {
      if (record?.queue === queue && isUnsent(outbox, record) && !record.isDiscarded) return record.id;
    }
    return undefined;
  }

  function holds(entry: Entry): boolean {
    // A write that has been sent keeps its turn.
    const queue = entry.state.attempt === 0 ? queueOf(entry)?.name : undefined;
    if (queue === undefined) return false;
    if (outbox.storageState() === 'unread') return true;
    // No stored write can be taken over while the storage hangs, and an ordinary write must not hang with it.
    if (outbox.storageState() === 'hanging' && !sendings.withKey(entry.key)) return false;
    const oldest = oldestIn(queue);
    return oldest !== undefined && !isPending(entryOf(outbox, oldest)?.state);
  }

  host.attach({ holds });
  outbox.onChange(() => host.use(queues).wakeFirstWrites());
}

/** Keeps a queue that holds on failure paused, in every tab and after a reload, until the write is dealt with. */
export function pauseBehindFailures(outbox: Outbox): void {
  const { host, mutations } = outbox;
  /** The queue of each failed write that holds one. */
  const blocking = new Map<string, string>();

  function holdsQueue({ endpoint, error }: WriteRecord): boolean {
    const queue = mutations.get(endpoint)?.declaration.queue;
    return !!error && typeof queue === 'object' && queue.onFailure === 'hold';
  }

  outbox.onChange((changed) => {
    const ids = changed === 'all' ? [...blocking.keys(), ...Array.from(outbox.rows(), ({ id }) => id)] : changed;
    for (const id of ids) {
      const record = outbox.row(id)?.record;
      const blocked = blocking.get(id);
      if (record && holdsQueue(record)) {
        blocking.set(id, record.queue);
        if (blocked === undefined) host.use(queues).setPaused(record.queue, true);
      } else if (blocked !== undefined) {
        blocking.delete(id);
        if (![...blocking.values()].includes(blocked)) host.use(queues).setPaused(blocked, false);
      }
    }
  });
}
