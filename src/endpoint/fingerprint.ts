import { isPlainObject } from '../platform/plain.ts';
import { isSecretName } from '../platform/secrets.ts';
import type { Args } from './http-options.ts';

/** Two multiplicative hashes side by side, for 64 bits. */
export function digest(text: string): string {
  let low = 0x811c9dc5;
  let high = 0x9e3779b9;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    low = Math.imul(low ^ code, 0x01000193);
    high = Math.imul(high ^ (high >>> 15) ^ code, 0x5bd1e995);
  }
  return `#${(low >>> 0).toString(36)}.${(high >>> 0).toString(36)}`;
}

/**
 * Makes a function that writes arguments as text: the same for equal arguments in any key order, and different for
 * others. The text becomes part of a key in the store, so what may be a secret is written as a digest.
 */
export function createFingerprint(): (args: Args) => string {
  const objects = new WeakMap<WeakKey, string>();
  const symbols = new Map<WeakKey, string>();

  // Random, so that no key from another page load matches by accident.
  function identify(value: WeakKey): string {
    const known = typeof value === 'symbol' ? symbols : objects;
    if (!known.has(value)) known.set(value, `@${Math.random().toString(36).slice(2)}`);
    return known.get(value) as string;
  }

  function writeFields(fields: Record<string, unknown>): string {
    let text = '';
    for (const name of Object.keys(fields).sort()) {
      if (fields[name] === undefined) continue;
      const value = write(fields[name]);
      text += `${text && ','}${/^\w+$/.test(name) ? name : write(name)}:${isSecretName(name) ? digest(value) : value}`;
    }
    return text;
  }

  function write(value: unknown): string {
    if (typeof value === 'string') return JSON.stringify(value);
    if (typeof value === 'bigint') return `${value}n`;
    if (typeof value === 'symbol' || typeof value === 'function') return identify(value);
    if (typeof value !== 'object' || value === null) return String(value as number | boolean | null | undefined);
    if (Array.isArray(value)) return `[${Array.from(value, write).join()}]`;
    if (isPlainObject(value)) return `{${writeFields(value)}}`;
    if (value instanceof Date) return `Date(${value.getTime()})`;
    if (value instanceof RegExp) return `RegExp(${write(String(value))})`;
    // Maps, Sets, form data and dates of other libraries show their contents. Files have only an identity.
    const { entries, toJSON } = value as { entries?: () => Iterable<unknown>; toJSON?: () => unknown };
    if (typeof entries === 'function') return identify(value.constructor) + digest(write([...entries.call(value)]));
    if (toJSON) return identify(value.constructor) + digest(write(toJSON.call(value)));
    const fields = Symbol.toStringTag in value ? '' : writeFields({ ...value });
    return fields ? `${identify(value.constructor)}{${fields}}` : identify(value);
  }

  return (args) => {
    let text = '';
    for (const part of Object.keys(args).sort() as (keyof Args)[]) {
      const value = write(args[part]);
      if (args[part] === undefined || (value === '{}' && part !== 'body')) continue;
      text += `${text && ','}${part}:${part === 'headers' || part === 'url' ? digest(value) : value}`;
    }
    return text;
  };
}
