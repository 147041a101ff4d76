import type { Client } from '../../client/client.ts';
import { ignorable } from '../../errors/outcome.ts';
import { failure, messageOf, RequestError, type ErrorData } from '../../errors/request-error.ts';
import { shareIfPossible } from '../../platform/share.ts';
import type { WirechartRootState } from '../../store/slice.ts';
import { hostOf, type Host } from '../feature.ts';
import { unpackArgs } from './args.ts';
import type { Changed } from './log.ts';
import { installedOutbox, type Outbox } from './outbox.ts';
import { entryOf } from './replay.ts';
import { amending, removing, type Edit, type WriteRow } from './rows.ts';

/** A stored write, as the store shows it. Its arguments are not here: ask `argsOf`. */
export type DurableWrite =
  | { id: string; status: 'pending'; endpoint: string; createdAt: number; error: undefined }
  | { id: string; status: 'failed'; endpoint: string; createdAt: number; error: ErrorData }
  | { id: string; status: 'unreadable'; endpoint: string | undefined; createdAt: number | undefined; error: ErrorData };

/** What an app can do with stored writes. The promises resolve once the storage has the change, and may be ignored. */
export interface DurableWriteControls {
  /** Sends a failed write again with the same key, or ends a pending one's wait for its next attempt. */
  retry(this: void, id: string): Promise<void>;
  /** Removes the write for good. The server may have applied one that was on the wire. */
  discard(this: void, id: string): Promise<void>;
  /** The arguments that the write was made with, if they can be read. */
  argsOf(this: void, id: string): unknown;
}

const none: readonly DurableWrite[] = [];

/** The present user's stored writes, oldest first, whichever tab made them. */
export function selectDurableWrites(state: WirechartRootState): readonly DurableWrite[] {
  return (state.wirechart.plugins.durableWrites as DurableWrite[] | undefined) ?? none;
}

function describe({ mutations }: Outbox, { id, record, fault }: WriteRow): DurableWrite {
  const { endpoint, createdAt, error } = record ?? {};
  if (record && mutations.has(record.endpoint)) {
    return { id, status: error ? 'failed' : 'pending', endpoint, createdAt, error } as DurableWrite;
  }
  const reason = `a stored write ${fault ?? 'is for a mutation that `durableWrites` does not list'}. It is kept, and not sent.`;
  const refusal = failure(endpoint ?? 'durableWrites', 'request', reason);
  return { id, status: 'unreadable', endpoint, createdAt, error: refusal.toJSON() };
}

/** Keeps the list in the store current, and reports each write that cannot be read once. */
export function showStoredWrites(outbox: Outbox): void {
  const { host } = outbox;
  const reported = new Set<string>();
  let shown = new Map<string, DurableWrite>();
  let wasShown = false;

  /** Returns whether the write looks different now. */
  function updateWrite(id: string, before: DurableWrite | undefined): boolean {
    const row = outbox.row(id);
    const isListed = row && !row.record?.isDiscarded;
    const write = isListed ? (shareIfPossible(before, describe(outbox, row)) as DurableWrite) : undefined;
    if (write) shown.set(id, write);
    else shown.delete(id);
    if (write?.status === 'unreadable' && !reported.has(id)) {
      reported.add(id);
      host.report(new RequestError(write.error));
    }
    return write !== before;
  }

  function update(changed: Changed): void {
    const before = shown;
    const sizeBefore = before.size;
    if (changed === 'all') shown = new Map();
    const ids = changed === 'all' ? Array.from(outbox.rows(), ({ id }) => id) : changed;
    const differences = ids.filter((id) => updateWrite(id, before.get(id)));
    if (differences.length === 0 && shown.size === sizeBefore) return;
    wasShown = true;
    host.store.writeRow('plugins', 'durableWrites', [...shown.values()]);
  }

  outbox.onChange(update);
  host.attach({
    userLeaving: () => update('all'),
    disposed: () => wasShown && host.store.writeRow('plugins', 'durableWrites', none),
  });
}

/** Acts on the writes that `selectDurableWrites` lists. An id that is no longer among them is ignored. */
export function controlDurableWrites(client: Client): DurableWriteControls {
  return durableWriteControls(hostOf(client));
}

/** The same, for a feature. */
export function durableWriteControls(host: Host): DurableWriteControls {
  const { outbox } = host.use(installedOutbox);
  if (!outbox) throw new Error('The client stores no writes. Give it `plugins: [durableWrites({ mutations })]`.');

  const command = (plan: (write: DurableWrite) => Edit | undefined) => (id: string) => {
    const run = async (): Promise<void> => {
      const row = host.isDisposed() ? undefined : outbox.row(id);
      const edit = row && plan(describe(outbox, row));
      if (!edit) return;
      await outbox.save(id, edit).catch((cause: unknown) => {
        const error = new Error(`durableWrites: the write is as it was: ${messageOf(cause)}`, { cause });
        host.report(error);
        throw error;
      });
      host.store.flush();
    };
    return ignorable(run());
  };

  return {
    retry: command(({ id, status, error }) => {
      if (status === 'unreadable') throw new RequestError(error);
      if (status === 'failed') return amending({ error: undefined });
      const entry = entryOf(outbox, id);
      if (entry) host.requests.command(entry, 'RETRY_NOW');
      return undefined;
    }),
    // Whichever tab has a pending write in hand must stop before it goes.
    discard: command(({ status }) => (status === 'pending' ? amending({ isDiscarded: true }) : removing)),
    argsOf(id) {
      const record = outbox.row(id)?.record;
      return record && unpackArgs(record);
    },
  };
}
