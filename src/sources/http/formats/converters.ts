import type { Converter, HttpConfig } from '../../../endpoint/http-options.ts';
import { isNativeFile } from '../../../platform/bodies.ts';
import { parseQuery } from '../../../platform/url.ts';
import { textOf } from '../build/fields.ts';
import { refuse } from '../failures.ts';

export function isBinary(value: unknown): value is BodyInit {
  if (typeof value !== 'object') return false;
  if (ArrayBuffer.isView(value) || value instanceof Blob || isNativeFile(value)) return true;
  // These may come from another realm, as they do in Jest.
  return /Blob|File|ArrayBuffer|Stream/.test(Object.prototype.toString.call(value));
}

/** A `JSON.stringify` replacer. Without it, a file would go out as `{}`. */
export function refuseBinary(name: string, value: unknown): unknown {
  return isBinary(value) ? refuse(`JSON cannot carry the file or bytes in "${name}". Use multipart or raw.`) : value;
}

// Forms are encoded in body.ts, because they can carry the session's token.
const builtIn: Converter[] = [
  {
    name: 'json',
    contentType: 'application/json',
    encode: (value) => JSON.stringify(value, refuseBinary),
    decode: ({ text }) => JSON.parse(text()) as unknown,
  },
  { name: 'form', matches: /x-www-form-urlencoded/i, decode: ({ text }) => parseForm(text()) },
  { name: 'text', encode: (value) => textOf(value, 'the body'), decode: ({ text }) => text() },
  {
    name: 'raw',
    encode: (value) => (isBinary(value) ? value : textOf(value, 'the body')),
  },
  { name: 'bytes', decode: ({ bytes }) => bytes },
  {
    name: 'blob',
    decode: ({ bytes, headers }) => new Blob([bytes as BlobPart], { type: headers.get('content-type') ?? '' }),
  },
];

/** One part of the first converter that has this name and that part. */
export function converterPart<Part extends keyof Converter>(
  config: HttpConfig,
  name: string,
  part: Part,
): Converter[Part] | undefined {
  return converters(config).find((converter) => converter.name === name && converter[part])?.[part];
}

/** The name of the first converter that has `part` and matches the content type in `headers`, or else of JSON. */
export function converterFor(config: HttpConfig, headers: Headers, part: 'encode' | 'decode'): string {
  const type = headers.get('content-type');
  const fits = ({ matches, name, [part]: convert }: Converter): unknown =>
    matches && type?.match(matches) && (convert || name === 'form');
  return converters(config).find(fits)?.name ?? 'json';
}

function converters(config: HttpConfig): Converter[] {
  return config.converters ? [...config.converters, ...builtIn] : builtIn;
}

function parseForm(text: string): Record<string, string | string[]> {
  const fields = new Map<string, string[]>();
  for (const [name, value] of parseQuery(text)) {
    if (!fields.get(name)?.push(value)) fields.set(name, [value]);
  }
  return Object.fromEntries([...fields].map(([name, values]) => [name, values.length > 1 ? values : values[0]!]));
}
