import type { MutationOptions } from '../../endpoint/options.ts';
import { isSchema, type Schema } from '../../endpoint/schema.ts';
import { defaultRetryLimit, type Settings } from '../../endpoint/settings.ts';
import type { Target } from '../../endpoint/target.ts';
import { amend, RequestError } from '../../errors/request-error.ts';
import type { Host } from '../feature.ts';
import type { Outbox } from './outbox.ts';

export const defaultQueue = 'durable';

/** With the default backoff, these retries span about a minute. */
const conflictRetryLimit = 6;

/** A version 4 UUID. Pages on plain HTTP and React Native lack `randomUUID`, and the id is no secret. */
export function createWriteId(): string {
  const randomDigit = (): string => Math.floor(Math.random() * 16).toString(16);
  const { crypto } = globalThis as { crypto?: Partial<Crypto> };
  return crypto?.randomUUID?.() ?? 'xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx'.replaceAll('x', randomDigit);
}

/** Adds the key, unless the call has given its own. */
function withKey(headers: object | undefined, id: string): object {
  const hasOwn = Object.entries(headers ?? {}).some(([name, value]) => /^idempotency-key$/i.test(name) && value);
  return hasOwn ? (headers as object) : { ...headers, 'Idempotency-Key': id };
}

/** A schema may strip or refuse a header that it does not know, so the key is added to what it lets through. */
function schemaWithKey({ '~standard': standard }: Schema, id: string): Schema {
  async function validate(value: unknown): Promise<Awaited<ReturnType<typeof standard.validate>>> {
    const result = await standard.validate(value);
    return result.issues ? result : { value: withKey(result.value as object, id) };
  }
  return { '~standard': { ...standard, validate } };
}

/**
 * Unless the app has set a policy, a server that cannot be reached is tried for as long as it takes. A connection can
 * be dead while the device says it is online, and that would otherwise fail every stored write in turn.
 */
function retryFor(host: Host, { endpoint, settings: { retry } }: Target): Settings['retry'] {
  const isDeclared = (endpoint.declaration.retry ?? host.options.defaults?.retry) !== undefined;
  if (isDeclared || retry.when || retry.limit !== undefined) return retry;
  let conflicts = 0;
  let otherAnswers = 0;
  return {
    ...retry,
    limit: Infinity,
    when({ kind, retryable, status }) {
      if (!retryable || kind === 'network' || kind === 'timeout') return retryable;
      return status === 409 ? ++conflicts <= conflictRetryLimit : ++otherAnswers <= defaultRetryLimit;
    },
  };
}

/** The call as a durable write is sent: in a queue, with its key, and safe to repeat. */
export function asDurable(host: Host, target: Target, id: string, queue: string): Target {
  const { args, settings } = target;
  const { headers, queue: declared } = settings;
  const durable = {
    ...settings,
    durable: false,
    idempotent: true,
    retry: retryFor(host, target),
    queue: { ...(typeof declared === 'object' && declared), name: queue },
    // A server refuses a key that comes again with other bytes.
    multipartBoundary: id,
  };
  return isSchema(headers)
    ? { ...target, settings: { ...durable, headers: schemaWithKey(headers, id) } }
    : { ...target, args: { ...args, headers: withKey(args.headers, id) }, settings: durable };
}

/** Those of the call's own options that decide the write's bytes, or how often it is sent. A replay needs them too. */
export function optionsToStore({ endpoint: { declaration }, settings }: Target): MutationOptions | undefined {
  const own = (['encoding', 'rootKey', 'listStyle'] as const).filter((name) => settings[name] !== declaration[name]);
  const options: MutationOptions = Object.fromEntries(own.map((name) => [name, settings[name]]));
  const { limit } = settings.retry;
  // JSON has no Infinity.
  if (limit !== undefined) options.retry = { limit: Math.min(limit, Number.MAX_SAFE_INTEGER) };
  return Object.keys(options).length > 0 ? options : undefined;
}

/**
 * A server answers 409 while it is still working on an earlier request with the same key (see the Idempotency-Key
 * draft). That is worth a retry, unless this is the first request with that key: then the conflict is a real one.
 */
export function retryKeyConflicts({ host, sendings }: Outbox): void {
  host.attach({
    attempt(attempt, next) {
      const write = sendings.withKey(attempt.key);
      if (!write || (attempt.number === 1 && !write.isReplay)) return next(attempt);
      return next(attempt).catch((error: unknown) => {
        throw error instanceof RequestError && error.status === 409 ? amend(error, { retryable: true }) : error;
      });
    },
  });
}
