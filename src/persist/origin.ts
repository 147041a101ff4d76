import type { Core, Reservation } from '../client/core.ts';
import { idOf } from '../client/target.ts';
import type { Definition, Endpoint } from '../endpoint/endpoint.ts';
import { digest } from '../endpoint/fingerprint.ts';

/** Which endpoint data came from. Its name does not say, since two endpoints can share one. */
export interface Origin {
  endpoint: string;
  /** A digest of what decides the data, the same in a server's bundle as in a browser's. */
  shape: string;
  /** A digest of the functions that make the data, which changes from one bundle to another. */
  code?: string | undefined;
}

const makerNames = ['response', 'transform', 'run'] as const;

function describe({ name, route, declaration }: Definition): Origin {
  const { auth, decoding, envelope } = declaration;
  const makers = Object.fromEntries(makerNames.map((option) => [option, declaration[option]]));
  const seen = new Set<unknown>();
  let code = '';

  // Of a schema, only names and types count: its caches fill as it is used, and a default may be random.
  function outline(field: string, value: unknown): unknown {
    if (/^(?:~|_cached|_zod)/.test(field) || value === undefined) return undefined;
    if (typeof value === 'function') {
      if (!/^(?:transform|operation|run)$/.test(field)) return undefined;
      code += String(value);
    }
    if (typeof value !== 'object') return typeof value === 'string' && /^(?:type|domain|key)$/.test(field) ? value : 0;
    return seen.has(value) ? 0 : (seen.add(value), value);
  }

  const parts = JSON.stringify(makers, outline);
  const shape = digest(JSON.stringify([route, auth, decoding, envelope === false, parts]));
  return { endpoint: name, shape, code: digest(code) };
}

export function isSameOrigin(one: Origin, other: Origin): boolean {
  return (
    one.endpoint === other.endpoint &&
    one.shape === other.shape &&
    (!one.code || !other.code || one.code === other.code)
  );
}

export interface Origins {
  of(endpoint: Endpoint): Origin;
  /** What this client's keys for that endpoint start with. Undefined if it is in doubt which endpoint that is. */
  idFor(origin: Origin): string | undefined;
}

export function createOrigins(core: Core): Origins {
  const known = new WeakMap<Endpoint | Reservation, Origin>();

  function of(holder: Endpoint | Reservation): Origin {
    if (!known.has(holder)) known.set(holder, describe(holder as Definition));
    return known.get(holder) as Origin;
  }

  function idFor({ endpoint: name, shape, code }: Origin): string | undefined {
    const origin = { endpoint: name, shape, code };
    const holders = core.namesakes.get(name) ?? [];
    const fitting = holders.filter((holder) => isSameOrigin(of(holder), origin));
    const met = fitting.filter((holder) => !('fits' in holder));
    const [match, rival] = met.length > 0 ? met : fitting;
    // A place that was reserved without `code` could go to an endpoint that does not fit this origin.
    if (match) return rival || (code && !of(match).code) ? undefined : idOf(name, holders.indexOf(match));

    const reservation: Reservation = { fits: (endpoint) => isSameOrigin(of(endpoint), origin) };
    known.set(reservation, origin);
    core.namesakes.set(name, [...holders, reservation]);
    return idOf(name, holders.length);
  }

  return { of, idFor };
}
