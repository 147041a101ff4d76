import { parse } from 'devalue';
import type { Endpoint } from '../../endpoint/endpoint.ts';
import { digest } from '../../endpoint/fingerprint.ts';
import type { Target } from '../../endpoint/target.ts';
import { idleState, type RequestState } from '../../store/request-state.ts';
import type { Feature, Glimpse, Host } from '../feature.ts';
import { callIn, isSameSignature, snapshots, type Snapshot } from '../snapshots/index.ts';
import type { StreamedState } from './dehydrate.ts';
import { checkFreshFor, intake } from './hydrate.ts';
import { datesFor, readPage, writePage, type Page } from './page.ts';

/**
 * A server's answers, as one `<HydrationBoundary>` and those around it hand them to a render. The client gets them only
 * from `apply`, which an effect calls. So on a server they stay with that render, whoever else uses the client.
 */
export interface Handover {
  /** The answer that the server rendered. Only a hook that `suspends` can count on a streamed one. */
  rendered(target: Target, suspends: boolean): Glimpse | undefined;
  /** An answer that the client has yet to take in. */
  fresh(target: Target): Glimpse | undefined;
  /** Resolves when the target's streamed answer is there, or is known to have failed. Nothing if none is awaited. */
  awaited(target: Target): Promise<unknown> | undefined;
  /** Has the client take this boundary's answers in, now and as they arrive. */
  apply(): void;
}

/** One text, read once. */
interface Parcel {
  readonly id: string;
  readonly page: Page;
  /** Gives the same object each time, so that the data keeps its identity on its way into the cache. */
  dataOf(this: void, snapshot: Snapshot): unknown;
}

/** One promise of a text. */
interface Delivery {
  parcel?: Parcel;
  readonly done: Promise<unknown>;
}

type Address = Pick<Snapshot, 'endpoint' | 'shape' | 'call'>;

function open(text: unknown): Parcel {
  const data = new Map<Snapshot, unknown>();
  return {
    id: digest(String(text)),
    page: readPage(text),
    dataOf(snapshot) {
      if (!data.has(snapshot)) data.set(snapshot, parse(snapshot.data));
      return data.get(snapshot);
    },
  };
}

/** What outlives a boundary, which React forgets whenever its first render suspends. */
const memory: Feature<{ deliver(this: void, text: Promise<string>): Delivery; userLeftAt(this: void): number }> = (
  host,
) => {
  const deliveries = new WeakMap<Promise<string>, Delivery>();
  let userLeftAt = -Infinity;
  host.attach({
    userLeft(_, ending) {
      if (ending) userLeftAt = host.clock.now();
    },
  });
  return {
    userLeftAt: () => userLeftAt,
    deliver(text) {
      // A stream that breaks off has brought no answer.
      const arrival = (): Promise<string> => Promise.resolve(text).catch(() => writePage([]));
      const delivery: Delivery = deliveries.get(text) ?? {
        done: arrival().then((arrived) => (delivery.parcel = open(arrived))),
      };
      deliveries.set(text, delivery);
      return delivery;
    },
  };
};

function glimpseOf({ dataOf }: Parcel, snapshot: Snapshot, isYoung: Glimpse['isFresh']): Glimpse | undefined {
  const { updatedAt, stale } = snapshot;
  try {
    const state = { ...idleState, status: 'success', data: dataOf(snapshot), attempt: 1, updatedAt } as RequestState;
    return { state, hasOutcome: !stale, isFresh: (staleTime) => !stale && isYoung(staleTime) };
  } catch {
    // `apply` reports the damage.
    return undefined;
  }
}

export function createHandover(
  host: Host,
  state: string | StreamedState | null | undefined,
  givenFreshFor: number | undefined,
  outer: Handover | undefined,
): Handover {
  const { signatures } = host.use(snapshots);
  const { deliver, userLeftAt } = host.use(memory);
  const freshFor = checkFreshFor(givenFreshFor);
  const isStreamed = Array.isArray((state as Partial<StreamedState> | undefined)?.pending);
  const { text, pending } = isStreamed ? (state as StreamedState) : { text: state ?? writePage([]), pending: [] };
  const own = open(text);
  const streams = pending.map((address) => ({ address, delivery: deliver(address.text) }));
  const arrived = (): Parcel[] => streams.flatMap(({ delivery }) => delivery.parcel ?? []);
  let isApplied = false;

  function isFor(address: Address, { key, endpoint, settings }: Target): boolean {
    if (address.endpoint !== endpoint.name || address.call !== callIn(key, endpoint.name)) return false;
    return !settings.secret && isSameSignature(address, signatures.of(endpoint as Endpoint));
  }

  function find(parcels: Parcel[], target: Target): [Parcel, Snapshot] | undefined {
    for (const parcel of parcels) {
      const snapshot = parcel.page.snapshots.find((each) => isFor(each, target));
      if (snapshot) return [parcel, snapshot];
    }
    return undefined;
  }

  // A router keeps pages that it has prefetched, and one from before a sign-out holds the last user's data.
  const isForThisUser = ({ updatedAt }: Snapshot): boolean => updatedAt > userLeftAt();

  function take({ id, page, dataOf }: Parcel): void {
    host.use(intake).take(id, { ...page, snapshots: page.snapshots.filter(isForThisUser) }, freshFor, dataOf);
    host.store.flush();
  }

  return {
    rendered(target, suspends) {
      const found = find(suspends ? [own, ...arrived()] : [own], target);
      return (found && glimpseOf(...found, () => true)) ?? outer?.rendered(target, suspends);
    },

    fresh(target) {
      const found = find(
        [own, ...arrived()].filter(({ id }) => !host.use(intake).has(id)),
        target,
      );
      if (!found || !isForThisUser(found[1])) return outer?.fresh(target);
      const now = host.clock.now();
      const { updatedAt, graceUntil } = datesFor(found[1], now, freshFor);
      return glimpseOf(...found, (staleTime) => now < graceUntil || now - updatedAt < staleTime);
    },

    awaited: (target) =>
      streams.find(({ address, delivery }) => !delivery.parcel && isFor(address, target))?.delivery.done ??
      outer?.awaited(target),

    apply() {
      if (isApplied) return;
      isApplied = true;
      take(own);
      for (const { address, delivery } of streams) {
        // A hook that mounts meanwhile waits in `queued`, and does not ask for the answer a second time.
        const release = host.attach({ holds: (entry) => isFor(address, entry) });
        void delivery.done.then(() => {
          host.guard(() => take(delivery.parcel as Parcel));
          release();
          host.requests.wake();
        });
      }
    },
  };
}
