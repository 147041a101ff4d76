import { cancel } from '../client/controls.ts';
import { on } from '../client/core.ts';
import { ignorable } from '../client/create-core.ts';
import type { Entry } from '../client/entry.ts';
import { startMutation } from '../client/callers.ts';
import type { Definition } from '../endpoint/endpoint.ts';
import { toRequestError } from '../errors/request-error.ts';
import type { Outbox } from './outbox.ts';
import { unpackArgs } from './write-args.ts';
import { failing, removing, type WriteRecord } from './write-rows.ts';
import { asDurable } from './write-settings.ts';

/** The writes that are still to be sent or removed, and that this version of the app knows, oldest first. */
export function unsent({ rows, mutations }: Outbox): WriteRecord[] {
  const isOpen = ({ endpoint, error, isDiscarded }: WriteRecord): boolean =>
    mutations.has(endpoint) && (!error || !!isDiscarded);
  return rows().flatMap(({ record }) => (record && isOpen(record) ? record : []));
}

export function entryOf({ core, sending }: Outbox, id: string): Entry | undefined {
  return core.entries.get(sending.get(id)?.key ?? '');
}

/** Takes over the stored writes that no other tab has in hand. */
export function replayStoredWrites(outbox: Outbox): void {
  const { core, claims, sending } = outbox;

  function replay(record: WriteRecord, earlier: WriteRecord[]): void {
    const { id, queue } = record;
    const target = core.target(outbox.mutations.get(record.endpoint) as Definition, unpackArgs(record));
    const baseUrl = record.baseUrl ?? target.baseUrl;
    const ahead = new Set(earlier.map((other) => entryOf(outbox, other.id)));
    sending.set(id, { id, key: target.key, record });
    const durable = { ...target, baseUrl, ...asDurable(core, target, id, queue) };
    void ignorable(startMutation(core, durable, undefined, (other) => ahead.has(other)).outcome);
  }

  async function takeOver(id: string): Promise<void> {
    await claims.take(id);
    // The tab that had it may have finished it.
    const isRead = !core.disposed && (await outbox.refresh());
    const records = isRead && !core.disposed ? unsent(outbox) : [];
    const place = records.findIndex((other) => other.id === id);
    const record = records[place];
    if (!record) return claims.release(id);
    if (record.isDiscarded) return outbox.conclude(id, removing(id));
    try {
      replay(record, records.slice(0, place));
      core.wake();
    } catch (thrown) {
      sending.delete(id);
      outbox.conclude(id, failing(record, toRequestError(record.endpoint, thrown).toJSON()));
    }
  }

  outbox.listeners.add(() => {
    for (const { id, isDiscarded } of unsent(outbox)) {
      const entry = entryOf(outbox, id);
      if (entry && isDiscarded) cancel(core, entry);
      else if (!claims.has(id) && !outbox.isFailing) void takeOver(id);
    }
  });
}

/** Stores how each write has ended. One that is cut short by a sign-out or by `dispose` stays as it is. */
export function storeOutcomes(outbox: Outbox): void {
  const { core, claims, sending } = outbox;

  function keep(isCutShort: (entry: Entry | undefined) => boolean): void {
    for (const [id, write] of sending) {
      if (!isCutShort(entryOf(outbox, id))) continue;
      write.end = 'kept';
      sending.delete(id);
      if (write.record) claims.release(id);
    }
  }
  on(core, 'disposed', () => keep(() => true));
  on(core, 'reset', (session, ending) => ending && keep((entry) => entry?.settings.session === session));

  on(core, 'settled', (entry, outcome) => {
    const write = entry.settings.durable ? [...sending.values()].find(({ key }) => key === entry.key) : undefined;
    if (!write) return;
    const { id, record } = write;
    const { error } = entry.state;
    write.end = 'settled';
    sending.delete(id);
    if (record) outbox.conclude(id, outcome === 'failed' && error ? failing(record, error) : removing(id));
  });
}
