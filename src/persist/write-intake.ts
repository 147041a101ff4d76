import { noteThrown } from '../client/failures.ts';
import { on } from '../client/core.ts';
import type { Entry } from '../client/entry.ts';
import { queueOf } from '../client/queues.ts';
import { failure, messageOf } from '../errors/request-error.ts';
import { sizeOf } from './ledger.ts';
import type { Outbox, Sending } from './outbox.ts';
import { followUsers } from './users.ts';
import { packArgs, type PackedArgs } from './write-args.ts';
import { removing, toRow, type WriteRecord } from './write-rows.ts';
import { asDurable, createWriteId, defaultQueue } from './write-settings.ts';

/** A call that has yet to be stored. */
interface Arrival {
  entry: Entry;
  write: Sending;
  queue: string;
  packed: Promise<PackedArgs>;
}

/** Stores each call of a durable mutation before it may be sent, or refuses it. */
export function storeNewWrites(outbox: Outbox, maxSize: number): void {
  const { core, claims, sending } = outbox;
  /** Calls that wait to learn who the user is. */
  const arrivals = new Set<Arrival>();
  /** Entries that may not be sent yet. */
  const unstored = new WeakSet<Entry>();
  let lastInLine: Promise<unknown> = Promise.resolve();

  function refuse({ entry, write }: Arrival, cause: unknown): void {
    const error = failure(entry.endpoint.name, 'request', `the write was not stored or sent: ${messageOf(cause)}.`, {
      cause,
    });
    claims.release(write.id);
    if (write.end === 'kept') core.report(error);
    if (!write.end) core.send(entry, { type: 'CANCEL', error: noteThrown(entry, error) });
  }

  async function append({ entry, write }: Arrival, record: WriteRecord): Promise<void> {
    const row = toRow(record);
    let fits = true;
    await outbox.save((rows) => {
      fits = sizeOf([...rows, row]) <= maxSize;
      return fits && write.end !== 'settled' ? [...rows, row] : rows;
    });
    if (!fits) throw new RangeError('the stored writes would exceed "maxSize". Let them go out, or raise it');
    if (write.end === 'settled') return outbox.conclude(write.id, removing(write.id));
    if (write.end === 'kept') return outbox.conclude(write.id, (rows) => rows);
    write.record = record;
    unstored.delete(entry);
    core.wake();
  }

  async function store(arrival: Arrival): Promise<void> {
    const { entry, write, queue, packed } = arrival;
    const { endpoint, settings } = entry;
    const [session, port] = [...core.sessions].find(([, each]) => each === settings.session) ?? [];
    const owner = port?.owner();
    if (outbox.mutations.get(endpoint.name) !== endpoint) {
      throw new Error('it could not be replayed. List it in `durableWrites({ mutations })`');
    }
    if (port && owner === undefined) {
      throw new Error("nobody is signed in. Declare `whenSignedOut: 'wait'`, or `auth: false` if it needs no user");
    }
    const baseUrl = typeof core.options.baseUrl === 'function' ? entry.baseUrl : undefined;
    const head = { id: write.id, endpoint: endpoint.name, queue, createdAt: core.clock.now(), session, owner, baseUrl };

    // Files take their time to be read, and the order of the calls must outlast that.
    const turn = Promise.all([lastInLine, claims.take(write.id)]).then(() => packed);
    lastInLine = turn.catch(() => {});
    await append(arrival, { ...head, ...(await turn) });
  }

  function admit(): void {
    for (const arrival of arrivals) {
      const { session, whenSignedOut } = arrival.entry.settings;
      if (!arrival.write.end && session?.isPending(whenSignedOut)) continue;
      arrivals.delete(arrival);
      if (!arrival.write.end) store(arrival).catch((cause: unknown) => refuse(arrival, cause));
    }
  }

  on(core, 'created', (entry) => {
    if (!entry.settings.durable || [...sending.values()].some(({ key }) => key === entry.key)) return;
    unstored.add(entry);
    const queue = queueOf(entry)?.name ?? defaultQueue;
    const write = { id: createWriteId(), key: entry.key };
    const packed = packArgs(entry.args, maxSize);
    packed.catch(() => {});
    Object.assign(entry, asDurable(core, entry, write.id, queue));
    sending.set(write.id, write);
    arrivals.add({ entry, write, queue, packed });
    admit();
  });
  core.holds.add((entry) => unstored.has(entry));
  followUsers(core, admit);
}
