import type { Definition, Endpoint } from '../../endpoint/endpoint.ts';
import { digest } from '../../endpoint/fingerprint.ts';
import { isReservation, type IdHolder, type Reservation } from '../../endpoint/names.ts';
import type { Host } from '../feature.ts';
import { outlineOf } from './outline.ts';

/** Says which endpoint data came from. Its name does not, since two endpoints can share one. */
export interface Signature {
  endpoint: string;
  /** A digest of what decides the data, the same in a server's bundle as in a browser's. */
  shape: string;
  /** A digest of the functions that make the data, which changes from one bundle to another. */
  code?: string | undefined;
  /** A digest of the `response` schema. Absent if that cannot be read, and in data that an earlier release stored. */
  outline?: string | undefined;
}

const makerNames = ['response', 'transform', 'run'] as const;

function sign({ name, route, declaration }: Definition): Signature {
  const { auth, decoding, envelope, response } = declaration;
  const makers = Object.fromEntries(makerNames.map((option) => [option, declaration[option]]));
  const seen = new Set<unknown>();
  let code = '';

  // Of a schema, only names and types count: its caches fill as it is used, and a default may be random.
  function skeleton(field: string, value: unknown): unknown {
    if (/^(?:~|_cached|_zod)/.test(field) || value === undefined) return undefined;
    if (typeof value === 'function') {
      if (!/^(?:transform|operation|run)$/.test(field)) return undefined;
      code += String(value);
    }
    if (typeof value !== 'object') return typeof value === 'string' && /^(?:type|domain|key)$/.test(field) ? value : 0;
    if (seen.has(value)) return 0;
    seen.add(value);
    return value;
  }

  const parts = JSON.stringify(makers, skeleton);
  const shape = digest(JSON.stringify([route, auth, decoding, envelope === false, parts]));
  return { endpoint: name, shape, code: digest(code), outline: response && outlineOf(response) };
}

export function isSameSignature(one: Signature, other: Signature): boolean {
  return (
    one.endpoint === other.endpoint &&
    one.shape === other.shape &&
    (!one.code || !other.code || one.code === other.code) &&
    (!one.outline || !other.outline || one.outline === other.outline)
  );
}

/**
 * Whether stored data that has the endpoint's signature is sure to have the shape of its present schema. Data from a
 * server-rendered page has no `code`, and is sure to: both sides run the same release.
 */
export function vouchesFor(stored: Signature, own: Signature, { declaration: { response } }: Definition): boolean {
  if (!response || !stored.code) return true;
  // An earlier release stored no outline. Its `shape` could see into every readable schema, except those of Zod 3.
  const isZod3 = '_def' in response && !('_zod' in response);
  return !!own.outline && (!!stored.outline || !isZod3);
}

export interface Signatures {
  of(this: void, endpoint: Endpoint): Signature;
  /** The endpoints that the client has met and that have this signature, in the order in which it met them. */
  endpointsWith(signature: Signature): Endpoint[];
  /** What this client's keys for that endpoint start with. Undefined if it is in doubt which endpoint that is. */
  idFor(signature: Signature): string | undefined;
  /** Says whether a later declaration has taken the endpoint's place. If so, `idFor` passes it over. */
  setReplaced(endpoint: Endpoint, isReplaced: boolean): void;
  isReplaced(endpoint: Endpoint): boolean;
}

export function createSignatures({ endpoints: { ids } }: Host): Signatures {
  const known = new WeakMap<IdHolder, Signature>();
  const replaced = new WeakSet<Endpoint>();

  function of(holder: IdHolder): Signature {
    if (!known.has(holder)) known.set(holder, sign(holder as Definition));
    return known.get(holder) as Signature;
  }

  const holdersWith = (signature: Signature): IdHolder[] =>
    ids.holders(signature.endpoint).filter((holder) => isSameSignature(of(holder), signature));
  const endpointsWith = (signature: Signature): Endpoint[] =>
    holdersWith(signature).filter((holder): holder is Endpoint => !isReservation(holder));

  function idFor({ endpoint: name, shape, code, outline }: Signature): string | undefined {
    const signature = { endpoint: name, shape, code, outline };
    const met = endpointsWith(signature).filter((endpoint) => !replaced.has(endpoint));
    // Data with no outline must not share the place of data that its outline vouches for.
    const reserved = holdersWith(signature).filter((holder) => of(holder).outline === outline);
    const [match, rival] = met.length > 0 ? met : reserved;
    // A place that was reserved without `code` could go to an endpoint that does not fit this signature.
    if (match) return rival || (code && !of(match).code) ? undefined : ids.idOf(name, match);

    const reservation: Reservation = {
      // Data that the signature cannot vouch for is restored entry by entry, once the endpoint's schema can check it.
      fits: (endpoint) =>
        isSameSignature(of(endpoint), signature) && vouchesFor(signature, of(endpoint), endpoint as Definition),
    };
    known.set(reservation, signature);
    return ids.assign(name, reservation);
  }

  return {
    of,
    endpointsWith,
    idFor,
    isReplaced: (endpoint) => replaced.has(endpoint),
    setReplaced(endpoint, isReplaced) {
      if (isReplaced) replaced.add(endpoint);
      else replaced.delete(endpoint);
    },
  };
}
