import type { Endpoint } from '../../endpoint/endpoint.ts';
import { tagsWithoutData } from '../../endpoint/tags.ts';
import { ignorable } from '../../errors/outcome.ts';
import { failure, RequestError, toRequestError } from '../../errors/request-error.ts';
import type { Entry } from '../feature.ts';
import { queues } from '../queues/index.ts';
import { unpackArgs } from './args.ts';
import type { Outbox } from './outbox.ts';
import { failing, removing, type WriteRecord } from './rows.ts';
import type { Sending } from './sendings.ts';

/** Whether the write is still to be sent or removed, and this version of the app knows its mutation. */
export function isUnsent({ mutations }: Outbox, { endpoint, error, isDiscarded }: WriteRecord): boolean {
  return mutations.has(endpoint) && (!error || !!isDiscarded);
}

export function entryOf({ host, sendings }: Outbox, id: string): Entry | undefined {
  return host.cache.get(sendings.withId(id)?.key ?? '');
}

/** Takes over the stored writes that no other tab has in hand, and lets go of them all while the page is frozen. */
export function replayStoredWrites(outbox: Outbox): void {
  const { host, claims, sendings } = outbox;
  const { requests } = host;
  let isFrozen = false;
  /** The writes in hand whose claim this tab has lost. They wait until it has the claim again and has read the storage. */
  const unconfirmed = new Set<string>();

  function replay(record: WriteRecord): void {
    const { id, queue, options } = record;
    const mutation = outbox.mutations.get(record.endpoint) as Endpoint;
    const target = host.endpoints.resolve(mutation, unpackArgs(record), options);
    const write = { id, key: target.key, queue, record, isReplay: true };
    const position = outbox.position(id);
    function isOlder({ key }: Entry): boolean {
      const other = sendings.withKey(key);
      return !!other?.record && outbox.position(other.id) < position;
    }
    sendings.add(write);
    host.use(queues).reservePlace(target.key, isOlder);
    try {
      void ignorable(requests.call({ ...target, baseUrl: record.baseUrl ?? target.baseUrl }));
    } catch (thrown) {
      sendings.end(write, 'settled');
      throw thrown;
    }
  }

  /** Ends the call of a write that another tab dealt with while this one was frozen. */
  function endFinishedElsewhere(write: Sending, record: WriteRecord | undefined): void {
    const entry = entryOf(outbox, write.id);
    sendings.end(write, 'kept');
    claims.release(write.id);
    if (!entry) return;
    const reason = 'another tab has sent or discarded the write, while this one was frozen.';
    requests.fail(
      entry,
      record?.error ? new RequestError(record.error) : failure(entry.endpoint.name, 'cancelled', reason),
    );
    for (const tag of tagsWithoutData(entry.settings.invalidates, entry.args)) void requests.invalidate(tag);
  }

  async function takeOver(id: string): Promise<void> {
    await claims.take(id);
    // The tab that had it may have finished it.
    const isRead = claims.isHeld(id) && !host.isDisposed() && (await outbox.refresh());
    if (!claims.isHeld(id)) return;
    if (!isRead || host.isDisposed()) return claims.release(id);

    const record = outbox.row(id)?.record;
    const own = sendings.withId(id);
    const isOpen = record && isUnsent(outbox, record);
    if (own && !isOpen) return endFinishedElsewhere(own, record);
    if (!isOpen) return claims.release(id);
    try {
      if (own) unconfirmed.delete(id);
      else if (record.isDiscarded) outbox.conclude(id, removing);
      else replay(record);
      host.use(queues).wakeFirstWrites();
    } catch (thrown) {
      outbox.conclude(id, failing(toRequestError(record.endpoint, thrown).toJSON(), record));
    }
  }

  outbox.onChange((changed) => {
    // An app may save its work in its own `freeze` listener, which runs after this one.
    if (isFrozen) freeze();
    const ids = changed === 'all' ? Array.from(outbox.rows(), ({ id }) => id) : changed;
    for (const id of unconfirmed) if (!sendings.withId(id)) unconfirmed.delete(id);
    for (const id of [...ids, ...unconfirmed]) {
      const record = outbox.row(id)?.record;
      const entry = entryOf(outbox, id);
      const isOpen = unconfirmed.has(id) ? !!sendings.withId(id)?.record : record && isUnsent(outbox, record);
      if (entry && record?.isDiscarded) requests.command(entry, 'CANCEL');
      else if (isOpen && !claims.isWanted(id) && !isFrozen && outbox.storageState() === 'working') void takeOver(id);
    }
  });

  // A frozen page runs no code but keeps its locks, and every other tab's queue would wait for it.
  function freeze(): void {
    isFrozen = true;
    for (const { id } of sendings.all()) if (claims.isWanted(id)) unconfirmed.add(id);
    claims.releaseAll();
  }
  function resume(): void {
    isFrozen = false;
    outbox.announce('all');
  }
  const page = (globalThis as { document?: EventTarget }).document;
  page?.addEventListener('freeze', freeze);
  page?.addEventListener('resume', resume);

  host.attach({
    holds: ({ key }) => unconfirmed.size > 0 && unconfirmed.has(sendings.withKey(key)?.id ?? ''),
    disposed() {
      page?.removeEventListener('freeze', freeze);
      page?.removeEventListener('resume', resume);
    },
  });
}

/** Stores how each write has ended. One that is cut short by a sign-out or by `dispose` stays as it is. */
export function storeOutcomes(outbox: Outbox): void {
  const { host, claims, sendings } = outbox;

  function keep(isCutShort: (entry: Entry | undefined) => boolean): void {
    for (const write of sendings.all()) {
      if (!isCutShort(entryOf(outbox, write.id))) continue;
      sendings.end(write, 'kept');
      if (write.record) claims.release(write.id);
    }
  }

  host.attach({
    disposed: () => keep(() => true),
    userLeaving(session, ending) {
      if (ending) keep((entry) => !!entry?.sessions.includes(session));
    },
    settled(entry, ending) {
      const write = sendings.withKey(entry.key);
      if (!write) return;
      const { id, record } = write;
      const { error } = entry.state;
      sendings.end(write, 'settled');
      if (!record) return;
      // Without the claim, a write that is missing from the storage was finished by another tab, and must stay missing.
      const toStoreAnew = claims.isHeld(id) ? record : undefined;
      outbox.conclude(id, ending === 'failed' && error ? failing(error, toStoreAnew) : removing);
    },
  });
}
