import type { Converter } from '../../../endpoint/http-options.ts';
import { randomMarker } from '../../../platform/random.ts';
import { refuseBinary } from './converters.ts';

// Whole strings and whole numbers, so that the digits inside either are never taken for an integer.
const stringOrNumber = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** JSON in which integers beyond 2^53 arrive as exact strings, and a `bigint` goes out as a number. */
export const losslessJson: Converter = {
  name: 'json',
  decode({ text }) {
    const source = text();
    return JSON.parse(/\d{16}/.test(source) ? source.replace(stringOrNumber, quoteUnsafeInteger) : source) as unknown;
  },
  encode(value) {
    // `JSON.rawJSON` is too new to rely on, so each bigint goes through a string that no data can be equal to.
    const marker = randomMarker();
    return JSON.stringify(value, (name, item: unknown) =>
      typeof item === 'bigint' ? `${marker}:${item}` : refuseBinary(name, item),
    ).replace(new RegExp(`"${marker}:(-?\\d+)"`, 'g'), '$1');
  },
};

function quoteUnsafeInteger(token: string): string {
  return /^-?[1-9]\d{15,}$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;
}
