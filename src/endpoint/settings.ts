import { isPlainObject } from '../platform/plain.ts';
import type { Declaration } from './endpoint.ts';
import { pollOptionsOf, type PollOptions, type RetryOptions } from './options.ts';

/** The client's defaults, the declaration and a call's options, merged. Settings are never changed, only replaced. */
export interface Settings extends Readonly<Declaration> {
  readonly timeout: number;
  readonly staleTime: number;
  readonly gcTime: number;
  readonly retry: Readonly<RetryOptions>;
  readonly poll?: PollOptions | false;
  readonly whenSignedOut: 'send' | 'fail' | 'wait';
  /** The name of the session whose token the request carries. */
  readonly session: string | undefined;
  /** Whether the call is made for a chain or a session's refresh, which deals with its failure. */
  readonly isStep?: boolean;
  /** For the call that carries a batch: the keys of the entries in it. */
  readonly carries?: readonly string[];
  /** In place of a random one, for a request that must have the same bytes after a reload. */
  readonly multipartBoundary?: string | undefined;
}

export const defaultRetryLimit = 3;

export const builtInSettings: Settings = {
  timeout: 30_000,
  staleTime: 0,
  gcTime: 300_000,
  retry: {},
  whenSignedOut: 'send',
  session: undefined,
};

/** Options whose fields are overridden one by one. */
const mergedByField = new Set(['retry', 'meta', 'fetchOptions', 'fixedHeaders']);

function spelledOut(name: string, given: unknown): unknown {
  if (name === 'poll') return pollOptionsOf(given as Declaration['poll']);
  return name === 'retry' && !given ? { limit: 0 } : given;
}

/** `base` with the options that `overrides` sets. `null` unsets one. Gives `base` itself if none is set. */
export function merge<Options extends object>(base: Options, overrides: object | undefined): Options {
  if (!overrides) return base;
  let merged = base as Record<string, unknown>;
  for (const [name, given] of Object.entries(overrides)) {
    if (given === undefined || name === 'signal') continue;
    const value = spelledOut(name, given);
    if (merged === base) merged = { ...merged };
    const isPartial = mergedByField.has(name) && isPlainObject(value);
    merged[name] = isPartial ? merge(merged[name] ?? {}, value) : (value ?? undefined);
  }
  return merged as Options;
}

/** Whether the store gets the data. A streamed download can be read only once, by its caller. */
export const showsData = ({ secret, decoding }: Settings): boolean => !secret && decoding !== 'stream';
