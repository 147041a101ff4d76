import { entriesOfForm } from '../../../platform/bodies.ts';
import { refuse } from '../failures.ts';

export type Field = [name: string, value: unknown];

/** The fields of a plain object, or of a `FormData`, `URLSearchParams`, `Headers` or `Map`. */
export function fieldsOf(values: unknown): Field[] {
  if (values == null) return [];
  if (typeof values !== 'object' || Array.isArray(values)) refuse('expected named fields. Pass an object.');
  if (values instanceof FormData) return entriesOfForm(values);
  return Symbol.iterator in values ? [...(values as Iterable<Field>)] : Object.entries(values);
}

/** The items of a list, or a lone value as a list of one, without the nulls. */
export function itemsOf(value: unknown): unknown[] {
  return (Array.isArray(value) ? value : [value]).filter((item) => item != null);
}

/** A single value as text. `label` names it in the refusal of anything else. */
export function textOf(value: unknown, label: string): string {
  if (Number.isFinite(value)) return String(value);
  const plain: unknown = value instanceof Date ? value.toJSON() : value;
  // Half a surrogate pair has no UTF-8 form.
  if (Object(plain) === plain || plain == null || Number.isNaN(plain) || /\p{Cs}/u.test(`${plain as string}`)) {
    refuse(`${label} needs valid text, a number, a boolean or a Date.`);
  }
  return `${plain as string}`;
}

/** Escapes only what is not escaped yet or would end this part of the URL. */
export function keepEncoded(text: string, delimiters: RegExp): string {
  return encodeURI(text)
    .replace(/%25(?=[\da-f]{2})/gi, '%')
    .replace(delimiters, encodeURIComponent);
}

/** Later fields replace earlier ones of the same name, in any letter case. */
export function mergeHeaders(fields: Field[]): Headers {
  const headers = new Headers();
  for (const [name, value] of fields) {
    if (value === undefined) continue;
    const label = `header "${name}"`;
    const texts = itemsOf(value).map((item) => textOf(item, label));
    // The platform would trim a line break at either end, and its own error quotes the value.
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name) || /[^\t -~\x80-\xff]/.test(texts.join())) {
      refuse(`${label} has a line break or another character that HTTP forbids. Encode it.`);
    }
    const [first, ...others] = texts;
    if (first === undefined) headers.delete(name);
    else headers.set(name, first);
    for (const text of others) headers.append(name, text);
  }
  return headers;
}
