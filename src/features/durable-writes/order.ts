import { isPending } from '../../store/request-state.ts';
import type { Entry } from '../feature.ts';
import { queueOf, queues } from '../queues/index.ts';
import type { Outbox } from './outbox.ts';
import { entryOf, unsent } from './replay.ts';
import type { WriteRecord } from './rows.ts';

/** Holds a queue's writes, durable or not, while the oldest stored write of that queue is in other hands. */
export function keepStoredOrder(outbox: Outbox): void {
  let seen: unknown;
  let heads = new Map<string, string>();

  function oldestIn(queue: string): string | undefined {
    if (seen !== outbox.rows()) {
      const records = unsent(outbox).filter((record) => !record.isDiscarded);
      heads = new Map(records.reverse().map((record) => [record.queue, record.id]));
      seen = outbox.rows();
    }
    return heads.get(queue);
  }

  function holds(entry: Entry): boolean {
    // A write that has been sent keeps its turn.
    const queue = entry.state.attempt === 0 ? queueOf(entry)?.name : undefined;
    if (queue === undefined) return false;
    const oldest = oldestIn(queue);
    return !outbox.isRead || (!!oldest && !isPending(entryOf(outbox, oldest)?.state));
  }
  outbox.host.attach({ holds });
}

/** Keeps a queue that holds on failure paused, in every tab and after a reload, until the write is dealt with. */
export function pauseBehindFailures({ host, rows, listeners, mutations }: Outbox): void {
  let blocking = new Map<string, string>();

  function holdsQueue({ endpoint, error }: WriteRecord): boolean {
    const queue = mutations.get(endpoint)?.declaration.queue;
    return !!error && typeof queue === 'object' && queue.onFailure === 'hold';
  }

  listeners.add(() => {
    const before = blocking;
    blocking = new Map(
      rows().flatMap(({ record }) => (record && holdsQueue(record) ? [[record.id, record.queue]] : [])),
    );
    const paused = new Set(blocking.values());
    for (const [id, queue] of blocking) if (!before.has(id)) host.use(queues).setPaused(queue, true);
    for (const queue of before.values()) if (!paused.has(queue)) host.use(queues).setPaused(queue, false);
  });
}
