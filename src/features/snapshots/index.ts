import { parse } from 'devalue';
import type { Definition, Endpoint } from '../../endpoint/endpoint.ts';
import { failure, messageOf } from '../../errors/request-error.ts';
import { serialize } from '../../platform/storage/serialize.ts';
import type { Change, Entry, Feature } from '../feature.ts';
import { couldGive } from './outline.ts';
import { createSignatures, vouchesFor, type Signatures } from './signature.ts';
import { callIn, type Snapshot } from './snapshot.ts';

export { isSameSignature, type Signatures } from './signature.ts';
export { callIn, isAffected, isSnapshot, type Snapshot } from './snapshot.ts';

/** Turns entries into snapshots and back, for the persisted cache and for hydration. */
export interface Snapshots {
  readonly signatures: Signatures;
  /**
   * Notes the entry as it is now, and returns the function that writes it out, which takes time.
   * That function throws an error that says why, if the data could not be brought back as it is.
   */
  capture(this: void, entry: Entry): () => Snapshot;
  /**
   * Shows the snapshot's data and gives its key, unless the client has the same or newer. Throws if the data is damaged.
   * `parsed` is that data, if the caller has read it already.
   */
  restore(this: void, snapshot: Snapshot, graceUntil?: number, parsed?: unknown): string | undefined;
}

export const snapshots: Feature<Snapshots> = (host) => {
  const { cache, requests, clock } = host;
  const signatures = createSignatures(host);

  function capture(entry: Entry): () => Snapshot {
    const { key, endpoint, data, sessions, tags, updatedAt, isCurrent } = entry;
    // JSON has no Infinity.
    const gcTime = Math.min(requests.describe(entry).settings.gcTime, Number.MAX_SAFE_INTEGER);
    const refusal = (reason: string): Error => failure(endpoint.name, 'request', `its data is not kept: ${reason}.`);

    return () => {
      const signature = signatures.of(endpoint as Endpoint);
      if (signatures.idFor(signature) === undefined) {
        throw refusal('another endpoint looks the same. Give each its own `name`');
      }
      try {
        return {
          ...signature,
          call: callIn(key, endpoint.name),
          sessions: [...sessions],
          tags: [...tags],
          updatedAt: updatedAt as number,
          stale: !isCurrent,
          gcTime,
          data: serialize(data),
        };
      } catch (cause) {
        throw refusal(`${messageOf(cause)}. Use plain data. \`persist: false\` keeps it from a persisted cache`);
      }
    };
  }

  function restore(snapshot: Snapshot, graceUntil = 0, parsed?: unknown): string | undefined {
    const { endpoint: endpointName, call, updatedAt, stale, tags, sessions } = snapshot;
    const id = signatures.idFor(snapshot);
    if (id === undefined || host.isDisposed()) return undefined;
    const key = id + call;
    const entry = cache.get(key);
    if (entry?.settings.secret || updatedAt <= (cache.peek(key)?.updatedAt ?? -Infinity)) return undefined;

    const data: unknown = parsed ?? parse(snapshot.data);
    const endpoint = signatures.endpointsWith(snapshot).at(-1);
    const isInDoubt = !!endpoint && !vouchesFor(snapshot, signatures.of(endpoint), endpoint as Definition);
    if (isInDoubt && !couldGive((endpoint as Definition).declaration, data)) return undefined;
    const isInvalidated = stale || isInDoubt;
    const change: Change<'restored'> = { origin: 'restored', data, updatedAt, isInvalidated, graceUntil, tags };
    if (entry) {
      cache.addSessions(entry, sessions);
      requests.write(entry, change);
    } else {
      cache.plant({ key, endpointName, sessions, change, gcTime: Math.max(snapshot.gcTime, graceUntil - clock.now()) });
    }
    return key;
  }

  return { signatures, capture, restore };
};
