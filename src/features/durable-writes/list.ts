import type { Client } from '../../client/client.ts';
import { ignorable } from '../../errors/outcome.ts';
import { failure, messageOf, RequestError, type ErrorData } from '../../errors/request-error.ts';
import { shareIfPossible } from '../../platform/share.ts';
import type { Edit } from '../../platform/storage/ledger.ts';
import type { WirechartRootState } from '../../store/slice.ts';
import { hostOf } from '../feature.ts';
import { unpackArgs } from './args.ts';
import { installedOutbox, type Outbox } from './outbox.ts';
import { entryOf } from './replay.ts';
import { amending, removing, type WriteRow } from './rows.ts';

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
  let shown = none;

  function show(writes: readonly DurableWrite[]): void {
    const before = shown;
    shown = shareIfPossible(before, writes) as DurableWrite[];
    if (shown !== before) host.store.writeRow('plugins', 'durableWrites', shown);
  }

  function update(): void {
    show(outbox.rows().flatMap((row) => (row.record?.isDiscarded ? [] : describe(outbox, row))));
    for (const { id, status, error } of shown) {
      if (status !== 'unreadable' || reported.has(id)) continue;
      reported.add(id);
      host.report(new RequestError(error));
    }
  }
  outbox.listeners.add(update);
  host.attach({ userLeaving: update, disposed: () => show(none) });
}

/** Acts on the writes that `selectDurableWrites` lists. An id that is no longer among them is ignored. */
export function controlDurableWrites(client: Client): DurableWriteControls {
  const host = hostOf(client);
  const { outbox } = host.use(installedOutbox);
  if (!outbox) throw new Error('The client stores no writes. Give it `plugins: [durableWrites({ mutations })]`.');
  const find = (id: string): WriteRow | undefined => outbox.rows().find((row) => row.id === id);

  const command = (plan: (write: DurableWrite) => Edit<WriteRow> | undefined) => (id: string) => {
    const run = async (): Promise<void> => {
      const row = host.isDisposed() ? undefined : find(id);
      const edit = row && plan(describe(outbox, row));
      if (!edit) return;
      await outbox.save(edit).catch((cause: unknown) => {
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
      if (status === 'failed') return amending(id, { error: undefined });
      const entry = entryOf(outbox, id);
      if (entry) host.requests.command(entry, 'RETRY_NOW');
      return undefined;
    }),
    // Whichever tab has a pending write in hand must stop before it goes.
    discard: command(({ id, status }) => (status === 'pending' ? amending(id, { isDiscarded: true }) : removing(id))),
    argsOf(id) {
      const record = find(id)?.record;
      return record && unpackArgs(record);
    },
  };
}
