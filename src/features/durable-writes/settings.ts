import { isSchema, type Schema } from '../../endpoint/schema.ts';
import type { Settings } from '../../endpoint/settings.ts';
import type { Target } from '../../endpoint/target.ts';
import type { Host } from '../feature.ts';

export const defaultQueue = 'durable';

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
  const isSet = (endpoint.declaration.retry ?? host.options.defaults?.retry) !== undefined;
  if (isSet || retry.when || retry.limit !== 3) return retry;
  let answers = 0;
  return {
    ...retry,
    limit: Infinity,
    when: ({ kind, retryable }) => retryable && (kind === 'network' || kind === 'timeout' || ++answers <= retry.limit),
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
  };
  return isSchema(headers)
    ? { ...target, settings: { ...durable, headers: schemaWithKey(headers, id) } }
    : { ...target, args: { ...args, headers: withKey(args.headers, id) }, settings: durable };
}
