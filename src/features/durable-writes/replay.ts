import type { Endpoint } from '../../endpoint/endpoint.ts';
import { ignorable } from '../../errors/outcome.ts';
import { toRequestError } from '../../errors/request-error.ts';
import type { Entry } from '../feature.ts';
import { queues } from '../queues/index.ts';
import { unpackArgs } from './args.ts';
import type { Outbox } from './outbox.ts';
import { failing, removing, type WriteRecord } from './rows.ts';

/** The writes that are still to be sent or removed, and that this version of the app knows, oldest first. */
export function unsent({ rows, mutations }: Outbox): WriteRecord[] {
  const isOpen = ({ endpoint, error, isDiscarded }: WriteRecord): boolean =>
    mutations.has(endpoint) && (!error || !!isDiscarded);
  return rows().flatMap(({ record }) => (record && isOpen(record) ? record : []));
}

export function entryOf({ host, sending }: Outbox, id: string): Entry | undefined {
  return host.cache.get(sending.get(id)?.key ?? '');
}

/** Takes over the stored writes that no other tab has in hand. */
export function replayStoredWrites(outbox: Outbox): void {
  const { host, claims, sending } = outbox;

  function replay(record: WriteRecord, earlier: WriteRecord[]): void {
    const { id, queue } = record;
    const target = host.endpoints.resolve(outbox.mutations.get(record.endpoint) as Endpoint, unpackArgs(record));
    const baseUrl = record.baseUrl ?? target.baseUrl;
    const ahead = new Set(earlier.map((other) => entryOf(outbox, other.id)));
    sending.set(id, { id, key: target.key, queue, record });
    host.use(queues).reservePlace(target.key, (other) => ahead.has(other));
    void ignorable(host.requests.call({ ...target, baseUrl }));
  }

  async function takeOver(id: string): Promise<void> {
    await claims.take(id);
    // The tab that had it may have finished it.
    const isRead = !host.isDisposed() && (await outbox.refresh());
    const records = isRead && !host.isDisposed() ? unsent(outbox) : [];
    const place = records.findIndex((other) => other.id === id);
    const record = records[place];
    if (!record) return claims.release(id);
    if (record.isDiscarded) return outbox.conclude(id, removing(id));
    try {
      replay(record, records.slice(0, place));
      host.requests.wake();
    } catch (thrown) {
      sending.delete(id);
      outbox.conclude(id, failing(record, toRequestError(record.endpoint, thrown).toJSON()));
    }
  }

  outbox.listeners.add(() => {
    for (const { id, isDiscarded } of unsent(outbox)) {
      const entry = entryOf(outbox, id);
      if (entry && isDiscarded) host.requests.command(entry, 'CANCEL');
      else if (!claims.has(id) && !outbox.isFailing) void takeOver(id);
    }
  });
}

/** Stores how each write has ended. One that is cut short by a sign-out or by `dispose` stays as it is. */
export function storeOutcomes(outbox: Outbox): void {
  const { host, claims, sending } = outbox;

  function keep(isCutShort: (entry: Entry | undefined) => boolean): void {
    for (const [id, write] of sending) {
      if (!isCutShort(entryOf(outbox, id))) continue;
      write.end = 'kept';
      sending.delete(id);
      if (write.record) claims.release(id);
    }
  }

  host.attach({
    disposed: () => keep(() => true),
    userLeaving(session, ending) {
      if (ending) keep((entry) => entry?.settings.session === session);
    },
    settled(entry, ending) {
      const isDurable = entry.endpoint.declaration.durable;
      const write = isDurable ? [...sending.values()].find(({ key }) => key === entry.key) : undefined;
      if (!write) return;
      const { id, record } = write;
      const { error } = entry.state;
      write.end = 'settled';
      sending.delete(id);
      if (record) outbox.conclude(id, ending === 'failed' && error ? failing(record, error) : removing(id));
    },
  });
}
