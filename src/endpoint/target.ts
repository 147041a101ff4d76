import { failure, messageOf } from '../errors/request-error.ts';
import { isDevelopment } from '../platform/development.ts';
import { mapLeaves } from '../platform/plain.ts';
import { skipToken } from './args.ts';
import type { Abortable, AnyEndpoint, Definition, Extension } from './endpoint.ts';
import { createFingerprint, digest } from './fingerprint.ts';
import type { Args } from './http-options.ts';
import { EndpointIds } from './names.ts';
import { argumentNames, callOptionNames, checkNames, defaultNames } from './option-names.ts';
import { checkOptions, type QueryOptions } from './options.ts';
import { builtInSettings, merge, type Settings } from './settings.ts';

/** One call, worked out: the entry that it is aimed at, and the settings that it brings. */
export interface Target {
  readonly key: string;
  readonly endpoint: Definition;
  readonly args: Args;
  readonly baseUrl: string | undefined;
  readonly settings: Settings;
  /** For a write that is a step of a chain: that chain. */
  readonly chain?: Target | undefined;
}

/** The client's options that decide what a call is aimed at. */
export interface TargetOptions {
  /** A function is asked at each call, and the entries of different answers never mix. */
  baseUrl?: string | (() => string);
  /** Options for every endpoint that does not set its own. */
  defaults?: Omit<QueryOptions, 'poll'>;
}

/** One client's knowledge of endpoints. */
export interface Endpoints {
  readonly ids: EndpointIds;
  /** Works a call out, against the present base URL unless given another. Throws a `request` error for a bad call. */
  resolve(this: void, endpoint: AnyEndpoint, args: unknown, options?: object, baseUrl?: string): Target;
  /** As `resolve`, for a call that takes one kind of endpoint only. */
  resolveAs(this: void, kind: AnyEndpoint['kind'], endpoint: AnyEndpoint, args: unknown, options?: object): Target;
  /** Those of a call that has no options of its own. */
  settingsOf(this: void, endpoint: AnyEndpoint): Settings;
  /** Whether a plain call of the query, with the entry's arguments, would be aimed at that entry. */
  isEntryOf(this: void, query: AnyEndpoint, entry: Target, baseUrl?: string): boolean;
  /** Arguments as text that is equal exactly when they are. */
  fingerprint(this: void, args: Args): string;
}

type Sessions = ReadonlyMap<string, { isOwnCall(signal: AbortSignal | undefined): boolean }>;

interface Known {
  id: string;
  settings: Settings;
}

// A request made by a session's refresh function must not wait for that refresh, and its answer holds tokens.
const insideRefresh = { session: null, secret: true, staleTime: 0, gcTime: 0, isStep: true };
const refreshCallTimeout = 120_000;

const isExtension = (option: unknown): option is Extension => !!(option as Partial<Extension> | null)?.['~install'];

export function createEndpoints(
  { baseUrl: givenBaseUrl, defaults = {} }: TargetOptions,
  sessions: Sessions,
  install: (extension: Extension) => void,
): Endpoints {
  if (isDevelopment) checkNames('defaults', defaults, defaultNames);
  checkOptions('defaults', defaults);
  const defaultSettings = merge(builtInSettings, defaults);
  const known = new WeakMap<AnyEndpoint, Known>();
  const ids = new EndpointIds();
  const fingerprint = createFingerprint();
  let mutationCount = 0;

  function register(endpoint: AnyEndpoint): Known {
    const { name, declaration } = (endpoint ?? {}) as Partial<Definition>;
    if (!declaration) {
      throw failure(String(name), 'request', 'this is no endpoint. Declare it with query(), mutation() or stream().');
    }
    const { auth = 'default' } = declaration;
    const session = auth !== false && sessions.has(auth) ? auth : undefined;
    if (declaration.auth && session === undefined) {
      throw failure(endpoint.name, 'request', `the client has no session "${auth}". Add it to \`sessions\`.`);
    }
    const settings = { ...merge(defaultSettings, declaration), session };
    const registered = { id: ids.assign(endpoint.name, endpoint), settings };
    known.set(endpoint, registered);
    for (const option of Object.values(declaration)) if (isExtension(option)) install(option);
    return registered;
  }

  function resolve(endpoint: AnyEndpoint, given: unknown, options?: Abortable, fixedBaseUrl?: string): Target {
    const { id, settings: declared } = known.get(endpoint) ?? register(endpoint);
    const definition = endpoint as Definition;
    if (given === skipToken) {
      throw failure(endpoint.name, 'request', 'only a hook that can be skipped takes `skipToken`.');
    }
    const args = (given ?? {}) as Args;
    let settings = merge(declared, options);
    /** Whatever, besides its arguments, sets this call's entry apart from the endpoint's others. */
    let variant = '';

    if (isDevelopment && definition.route) checkNames(endpoint.name, args, argumentNames);
    if (settings !== declared) {
      if (isDevelopment) checkNames(endpoint.name, options ?? {}, callOptionNames[endpoint.kind]);
      checkOptions(endpoint.name, settings);
      const { decoding, envelope } = settings;
      if (decoding !== declared.decoding || envelope !== declared.envelope) variant = ` as ${decoding}, ${!!envelope}`;
    }
    for (const session of sessions.values()) {
      if (!session.isOwnCall(options?.signal)) continue;
      // The session decides how long to wait. Ending the call sooner would lose tokens that the server has issued.
      const isTimed = settings.timeout !== defaultSettings.timeout;
      settings = merge(settings, { ...insideRefresh, timeout: isTimed ? undefined : refreshCallTimeout });
      variant += ' refresh';
    }

    try {
      const baseUrl = typeof givenBaseUrl === 'function' ? (fixedBaseUrl ?? givenBaseUrl()) : givenBaseUrl;
      if (typeof givenBaseUrl === 'function') variant += ` ${digest(baseUrl as string)}`;
      const key = endpoint.kind === 'mutation' ? mutationKey(id, args) : queryKey(id, args, settings) + variant;
      return { key, endpoint: definition, args, baseUrl, settings };
    } catch (cause) {
      const reason = `its arguments or base URL cannot be read: ${messageOf(cause)}`;
      throw failure(endpoint.name, 'request', reason, { cause });
    }
  }

  function queryKey(id: string, args: Args, { secret }: Settings): string {
    const text = fingerprint(args);
    return `${id}(${secret ? digest(text) : text})`;
  }

  function mutationKey(id: string, args: Args): string {
    // The key does not hold the arguments. Walking them throws on circular ones, as a query's fingerprint does.
    mapLeaves(args, () => undefined);
    return `${id} #${++mutationCount}`;
  }

  return {
    ids,
    fingerprint,
    resolve,
    settingsOf: (endpoint) => (known.get(endpoint) ?? register(endpoint)).settings,
    isEntryOf: (query, { endpoint, args, key }, baseUrl) =>
      endpoint === query && resolve(query, args, undefined, baseUrl).key === key,
    resolveAs(kind, endpoint, args, options) {
      const target = resolve(endpoint, args, options);
      if (endpoint.kind === kind) return target;
      throw failure(endpoint.name, 'request', `it is a ${endpoint.kind}, and this call takes a ${kind}.`);
    },
  };
}
