import { isPlainObject } from '../../platform/plain.ts';
import { hidden } from '../../sources/http/mask.ts';
import type { Censor } from './censor.ts';

// How a value of any type is taken apart, and how it is written.

export type Key = string | number;

/** What a list or an object holds. A long list is not copied to give this. */
export interface Fields {
  size: number;
  isList: boolean;
  at(index: number): readonly [key: Key, value: unknown];
}

const longestText = 300;
const fieldsInSummary = 6;

/** Gives nothing for a value that has no parts to show, such as a number, a date or a file. */
export function fieldsOf(value: unknown): Fields | undefined {
  if (typeof value !== 'object' || value === null || spellObject(value) !== undefined) return undefined;
  if (Array.isArray(value) || value instanceof Set) {
    const items: unknown[] = Array.isArray(value) ? value : [...value];
    return { size: items.length, isList: true, at: (index) => [index, items[index]] };
  }
  const entries = entriesOf(value);
  return { size: entries.length, isList: false, at: (index) => entries[index] as [Key, unknown] };
}

/** Maps, headers and form data keep their fields behind an `entries` method. */
function entriesOf(value: object): [Key, unknown][] {
  if (!('entries' in value) || typeof value.entries !== 'function') return Object.entries(value);
  const entries = (value as Map<unknown, unknown>).entries();
  return Array.from(entries, ([key, part], index) => [typeof key === 'object' ? index : spell(key), part]);
}

/** The text of an object that is shown whole. */
function spellObject(value: object): string | undefined {
  if (Array.isArray(value) || isPlainObject(value)) return undefined;
  if (value instanceof Date) return `Date(${value.toJSON() ?? 'invalid'})`;
  if (value instanceof RegExp) return String(value);
  if (value instanceof Blob) return `${value.constructor.name}(${value.size} bytes)`;
  if (value instanceof ArrayBuffer || ArrayBuffer.isView(value)) {
    return `${value.constructor.name}(${value.byteLength} bytes)`;
  }
  // URLs, and the dates and decimals of other libraries.
  const json: unknown = (value as { toJSON?: () => unknown }).toJSON?.();
  return typeof json === 'string' ? `${value.constructor.name}(${json})` : undefined;
}

/** The whole text of a value that has no fields, without quotes. It has yet to be censored. */
export function spell(value: unknown): string {
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'function';
  if (typeof value === 'object' && value !== null) return spellObject(value) ?? '';
  return String(value as string | number | boolean | symbol | null | undefined);
}

function summariseLeaf(value: unknown, censor: Censor): string {
  // Censored first, because a token that is cut in half would not be recognised.
  const text = censor.text(spell(value));
  const start = text.slice(0, longestText);
  const rest = text.length > longestText ? `… (${text.length} characters)` : '';
  return (typeof value === 'string' ? JSON.stringify(start) : start) + rest;
}

/** One line for a value. Lists and objects are written `levels` deep. `hasOwnNames` is as in a `Section`. */
export function summarise(value: unknown, censor: Censor, levels = 2, hasOwnNames = false): string {
  const fields = fieldsOf(value);
  if (!fields) return summariseLeaf(value, censor);
  const { size, isList } = fields;
  const count = levels > 0 ? Math.min(size, fieldsInSummary) : 0;
  const parts = Array.from({ length: count }, (_, index) => {
    const [key, part] = fields.at(index);
    const text = !hasOwnNames && censor.hides(key, part) ? hidden : summarise(part, censor, levels - 1);
    return isList ? text : `${censor.text(`${key}`)}: ${text}`;
  });
  const inside = [...parts, ...(count < size ? ['…'] : [])].join(', ');
  return isList ? `${size > 0 ? `(${size}) ` : ''}[${inside}]` : `{${inside}}`;
}
