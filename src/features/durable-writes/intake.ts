import type { Definition } from '../../endpoint/endpoint.ts';
import type { Args } from '../../endpoint/http-options.ts';
import type { Target } from '../../endpoint/target.ts';
import { failure, messageOf } from '../../errors/request-error.ts';
import { isDevelopment } from '../../platform/development.ts';
import { sizeOf } from '../../platform/storage/ledger.ts';
import type { Entry } from '../feature.ts';
import { queueOf } from '../queues/index.ts';
import { followUsers } from '../users/index.ts';
import { packArgs, type PackedArgs } from './args.ts';
import type { Outbox, Sending } from './outbox.ts';
import { removing, toRow, type WriteRecord } from './rows.ts';
import { asDurable, createWriteId, defaultQueue } from './settings.ts';

/** A call that has yet to be stored. */
interface Arrival {
  entry: Entry;
  write: Sending;
  packed: Promise<PackedArgs>;
}

function isStepOfDurableChain({ chain }: Target): boolean {
  return !!chain && (!!chain.endpoint.declaration.durable || isStepOfDurableChain(chain));
}

/** Stores each call of a durable mutation before it may be sent, or refuses it. */
export function storeNewWrites(outbox: Outbox, maxSize: number): void {
  const { host, claims, sending } = outbox;
  /** Calls that wait to learn who the user is. */
  const arrivals = new Set<Arrival>();
  /** Entries that may not be sent yet. */
  const unstored = new WeakSet<Entry>();
  let lastInLine: Promise<unknown> = Promise.resolve();

  /** Calls that `adjust` has made durable, by key, with the arguments that the app gave. Their entries are made next. */
  const adjusted = new Map<string, { write: Sending; args: Args }>();
  const sessionOf = ({ settings: { session } }: Entry) =>
    session === undefined ? undefined : host.sessions.get(session);

  function isListed(endpoint: Definition): boolean {
    const listed = outbox.mutations.get(endpoint.name);
    // A hot reload declares a mutation again.
    return listed === endpoint || (isDevelopment && !!listed && listed.route?.template === endpoint.route?.template);
  }

  function refuse({ entry, write }: Arrival, cause: unknown): void {
    const error = failure(entry.endpoint.name, 'request', `the write was not stored or sent: ${messageOf(cause)}.`, {
      cause,
    });
    claims.release(write.id);
    if (write.end === 'kept') host.report(error);
    if (!write.end) host.requests.fail(entry, error);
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
    host.requests.wake(entry);
  }

  async function store(arrival: Arrival): Promise<void> {
    const { entry, write, packed } = arrival;
    const { endpoint, settings } = entry;
    const { session } = settings;
    const port = sessionOf(entry);
    const owner = port?.owner();
    if (!isListed(endpoint)) {
      throw new Error('it could not be replayed. List it in `durableWrites({ mutations })`');
    }
    if (port && owner === undefined) {
      throw new Error("nobody is signed in. Declare `whenSignedOut: 'wait'`, or `auth: false` if it needs no user");
    }
    const baseUrl = typeof host.options.baseUrl === 'function' ? entry.baseUrl : undefined;
    const head = {
      id: write.id,
      endpoint: endpoint.name,
      queue: write.queue,
      createdAt: host.clock.now(),
      session,
      owner,
      baseUrl,
    };

    // Files take their time to be read, and the order of the calls must outlast that.
    const turn = Promise.all([lastInLine, claims.take(write.id)]).then(() => packed);
    lastInLine = turn.catch(() => {});
    await append(arrival, { ...head, ...(await turn) });
  }

  function admit(): void {
    for (const arrival of arrivals) {
      if (!arrival.write.end && sessionOf(arrival.entry)?.isPending(arrival.entry.settings.whenSignedOut)) continue;
      arrivals.delete(arrival);
      if (!arrival.write.end) store(arrival).catch((cause: unknown) => refuse(arrival, cause));
    }
  }

  host.attach({
    adjust(target) {
      if (!target.settings.durable) return target;
      // A durable chain is stored as a whole, so its steps are not.
      if (isStepOfDurableChain(target)) return { ...target, settings: { ...target.settings, durable: false } };
      const replayed = [...sending.values()].find(({ key }) => key === target.key);
      const write = replayed ?? { id: createWriteId(), key: target.key, queue: queueOf(target)?.name ?? defaultQueue };
      if (!replayed) adjusted.set(target.key, { write, args: target.args });
      return asDurable(host, target, write.id, write.queue);
    },
    created(entry) {
      const { write, args } = adjusted.get(entry.key) ?? {};
      if (!write || !args) return;
      adjusted.delete(entry.key);
      unstored.add(entry);
      const packed = packArgs(args, maxSize);
      packed.catch(() => {});
      sending.set(write.id, write);
      arrivals.add({ entry, write, packed });
      admit();
    },
    holds: (entry) => unstored.has(entry),
  });
  followUsers(host, admit);
}
