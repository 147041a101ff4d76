import type { Definition } from '../../endpoint/endpoint.ts';
import type { Target } from '../../endpoint/target.ts';
import { failure, messageOf } from '../../errors/request-error.ts';
import { isDevelopment } from '../../platform/development.ts';
import type { SessionPort } from '../../session/port.ts';
import type { Entry } from '../feature.ts';
import { queueOf } from '../queues/index.ts';
import { followUsers } from '../users/index.ts';
import { packArgs, type PackedArgs } from './args.ts';
import type { Outbox } from './outbox.ts';
import { removing, toRow, type WriteRecord } from './rows.ts';
import type { Sending } from './sendings.ts';
import { asDurable, createWriteId, defaultQueue, optionsToStore } from './settings.ts';

/** A call that has yet to be stored. */
interface Arrival {
  /** As the app made it, before it was made durable. */
  call: Target;
  write: Sending;
  packed: Promise<PackedArgs>;
}

/** The durable chain that the write is a step of, through any depth. */
function durableChainOf({ chain }: Target): Target | undefined {
  return chain && (durableChainOf(chain) ?? (chain.endpoint.declaration.durable ? chain : undefined));
}

/** Stores each call of a durable mutation before it may be sent, or refuses it. */
export function storeNewWrites(outbox: Outbox, maxSize: number): void {
  const { host, claims, sendings } = outbox;
  /** Calls that wait to learn who the user is. */
  const arrivals = new Set<Arrival>();
  let lastInLine: Promise<unknown> = Promise.resolve();

  const entryOf = ({ key }: Sending): Entry | undefined => host.cache.get(key);
  const sessionOf = ({ settings: { session } }: Target): Readonly<SessionPort> | undefined =>
    session === undefined ? undefined : host.sessions.get(session);

  function isListed(endpoint: Definition): boolean {
    const listed = outbox.mutations.get(endpoint.name);
    // A hot reload declares a mutation again.
    return listed === endpoint || (isDevelopment && !!listed && listed.route?.template === endpoint.route?.template);
  }

  function refuse({ call, write }: Arrival, cause: unknown): void {
    const reason = `the write was not stored or sent: ${messageOf(cause)}.`;
    const error = failure(call.endpoint.name, 'request', reason, { cause });
    const entry = entryOf(write);
    if (write.end === 'kept') host.report(error);
    if (!write.end && entry) host.requests.fail(entry, error);
  }

  async function append(write: Sending, record: WriteRecord): Promise<void> {
    const row = toRow(record);
    let isOffered = false;
    let fits = true;
    try {
      await outbox.save(write.id, (_, size) => {
        fits = size + row.line.length <= maxSize;
        isOffered = fits && write.end !== 'settled';
        return isOffered ? row : undefined;
      });
      if (!fits) throw new RangeError('the stored writes would exceed "maxSize". Let them go out, or raise it');
    } catch (error) {
      // The storage may have taken the write all the same, or may yet. A call that was refused must never be sent.
      if (isOffered) outbox.conclude(write.id, removing);
      else claims.release(write.id);
      throw error;
    }

    if (write.end) return outbox.conclude(write.id, write.end === 'settled' ? removing : (stored) => stored);
    write.record = record;
    outbox.announce([write.id]);
  }

  async function store({ call, write, packed }: Arrival): Promise<void> {
    const { endpoint, settings } = call;
    const owner = sessionOf(call)?.owner();
    if (!isListed(endpoint)) throw new Error('it could not be replayed. List it in `durableWrites({ mutations })`');
    if (settings.session !== undefined && owner === undefined) {
      throw new Error("nobody is signed in. Declare `whenSignedOut: 'wait'`, or `auth: false` if it needs no user");
    }
    const head = {
      id: write.id,
      endpoint: endpoint.name,
      queue: write.queue,
      createdAt: host.clock.now(),
      session: settings.session,
      owner,
      baseUrl: typeof host.options.baseUrl === 'function' ? call.baseUrl : undefined,
      options: optionsToStore(call),
    };

    // Files take their time to be read, and the order of the calls must outlast that.
    const turn = Promise.all([lastInLine, claims.take(write.id)]).then(() => packed);
    lastInLine = turn.catch(() => claims.release(write.id));
    await append(write, { ...head, ...(await turn) });
  }

  function admit(): void {
    for (const arrival of arrivals) {
      const { call, write } = arrival;
      if (!write.end && sessionOf(call)?.isPending(call.settings.whenSignedOut)) continue;
      arrivals.delete(arrival);
      if (!write.end) store(arrival).catch((cause: unknown) => refuse(arrival, cause));
    }
  }

  function takeIn(call: Target): Sending {
    const write = { id: createWriteId(), key: call.key, queue: queueOf(call)?.name ?? defaultQueue, isReplay: false };
    const packed = packArgs(call.args, maxSize);
    // `store` hears of a failure, but it may come to this call only later.
    packed.catch(() => {});
    sendings.add(write);
    arrivals.add({ call, write, packed });
    admit();
    return write;
  }

  host.attach({
    adjust(target) {
      // A durable chain is stored as a whole, so its steps are not. A replay of it must still send the same bytes.
      const chain = durableChainOf(target);
      if (chain) {
        const { multipartBoundary } = chain.settings;
        return { ...target, settings: { ...target.settings, durable: false, multipartBoundary } };
      }
      if (!target.settings.durable) return target;
      const { id, queue } = sendings.withKey(target.key) ?? takeIn(target);
      return asDurable(host, target, id, queue);
    },
    holds({ key }) {
      const write = sendings.withKey(key);
      return !!write && !write.record;
    },
  });
  followUsers(host, admit);
}
