import type { Abortable, Declaration, Definition, Endpoint } from '../endpoint/endpoint.ts';
import { digest } from '../endpoint/fingerprint.ts';
import { checkNames, optionNames } from '../endpoint/option-names.ts';
import { checkOptions } from '../endpoint/options.ts';
import { failure, messageOf } from '../errors/request-error.ts';
import type { Args } from '../endpoint/http-options.ts';
import { isPlainObject, mapLeaves } from '../platform/plain.ts';
import type { Core } from './core.ts';
import type { Settings } from './entry.ts';

const builtIn = { timeout: 30_000, staleTime: 0, gcTime: 300_000, retry: { limit: 3 }, whenSignedOut: 'send' };

// A request made by a session's refresh function must not wait for that refresh, and its answer holds tokens.
const insideRefresh = { session: null, secret: true, staleTime: 0, gcTime: 0 };

/** `base` with the options that `overrides` sets. Returns `base` itself if it sets none. */
function merge(base: object, overrides: Declaration | object = {}): Settings {
  let merged = base as Record<string, unknown>;
  for (const [name, given] of Object.entries(overrides)) {
    if (given === undefined || name === 'signal') continue;
    const value: unknown = name === 'retry' && !given ? { limit: 0 } : given;
    const isPartial = /^(retry|meta|fetchOptions)$/.test(name) && isPlainObject(value);
    if (merged === base) merged = { ...base };
    merged[name] = isPartial ? merge(merged[name] ?? {}, value) : (value ?? undefined);
  }
  return merged as unknown as Settings;
}

/** What the keys of an endpoint's entries start with, given its place among those of its name. */
export const idOf = (name: string, place: number): string => (place > 0 ? `${name}\u00b7${place + 1}` : name);

/** Makes `core.target`. */
export function createTargeting(core: Core): Core['target'] {
  const known = new WeakMap<Endpoint, { id: string; settings: Settings }>();
  let mutations = 0;

  checkNames('createClient', core.options, optionNames.client);
  checkNames('defaults', core.options.defaults ?? {}, optionNames.call.query);
  checkOptions('defaults', core.options.defaults ?? {});
  const defaults = merge(builtIn, core.options.defaults);

  function meet(endpoint: Endpoint): { id: string; settings: Settings } {
    const { name, declaration } = (endpoint ?? {}) as Partial<Definition>;
    if (!declaration) {
      throw failure(String(name), 'request', 'this is no endpoint. Declare it with query() or mutation().');
    }
    const { auth = 'default' } = declaration;
    const session = auth === false ? undefined : core.sessions.get(auth);
    if (declaration.auth && !session) {
      throw failure(endpoint.name, 'request', `the client has no session "${auth}". Add it to \`sessions\`.`);
    }
    const holders = core.namesakes.get(endpoint.name) ?? [];
    const reserved = holders.findIndex((holder) => 'fits' in holder && holder.fits(endpoint));
    const place = reserved < 0 ? holders.length : reserved;
    holders[place] = endpoint;
    core.namesakes.set(endpoint.name, holders);

    const met = {
      id: idOf(endpoint.name, place),
      settings: { ...merge(defaults, declaration), session },
    };
    known.set(endpoint, met);
    return met;
  }

  return (endpoint, given, options?: Abortable, fixedBaseUrl?: string) => {
    const met = known.get(endpoint) ?? meet(endpoint);
    const args = (given ?? {}) as Args;
    let settings = merge(met.settings, options);
    let scope = '';
    if ((endpoint as Definition).route) checkNames(endpoint.name, args, optionNames.args);
    if (settings !== met.settings) {
      checkNames(endpoint.name, options ?? {}, `${optionNames.call[endpoint.kind]} signal`);
      checkOptions(endpoint.name, settings);
      // These make other data of the same response.
      const { decoding, envelope } = settings;
      if (decoding !== met.settings.decoding || envelope !== met.settings.envelope) {
        scope = ` as ${decoding}, ${!!envelope}`;
      }
    }
    for (const session of core.sessions.values()) {
      if (!session.isOwnCall(options?.signal)) continue;
      settings = merge(settings, insideRefresh);
      scope += ' refresh';
    }

    try {
      let { baseUrl } = core.options;
      if (typeof baseUrl === 'function') scope += ` ${digest((baseUrl = fixedBaseUrl ?? baseUrl()))}`;
      // A mutation's key has no use for its arguments, but circular ones are refused all the same.
      if (endpoint.kind === 'mutation') mapLeaves(args, () => 0);
      const text = endpoint.kind === 'query' ? core.fingerprint(args) : undefined;
      const key =
        text === undefined
          ? `${met.id} #${++mutations}`
          : `${met.id}(${settings.secret ? digest(text) : text})${scope}`;
      return { key, endpoint: endpoint as Definition, args, baseUrl, settings };
    } catch (cause) {
      throw failure(endpoint.name, 'request', `its arguments or base URL cannot be read: ${messageOf(cause)}`, {
        cause,
      });
    }
  };
}
