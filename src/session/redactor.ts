import { amend, type ErrorData, type RequestError } from '../errors/request-error.ts';
import { mapLeaves } from '../platform/plain.ts';
import { hidden } from '../sources/http/mask.ts';
import type { Tokens } from './options.ts';

/** Keeps a session's recent tokens out of text and errors. */
export interface Redactor {
  learn(tokens: Tokens): void;
  text(this: void, text: string): string;
  error(error: RequestError): RequestError;
}

// Anything shorter is no secret, and replacing it would mangle ordinary words.
const shortestToken = 8;
const mostSpellings = 64;

function spellingsOf(token: string): string[] {
  const inJson = JSON.stringify(token).slice(1, -1);
  const inForm = new URLSearchParams({ '': token }).toString().slice(1);
  return [token, inJson, inJson.replaceAll('/', '\\/'), inForm, inForm.replaceAll('+', '%20').replaceAll('%7E', '~')];
}

/** What a console would show inside `value`. */
function partsOf(value: object): unknown[] {
  if (value instanceof Request || value instanceof Response) return [value.url, value.headers];
  if (value instanceof Headers || value instanceof Map || value instanceof Set) return [...value];
  if (value instanceof URL || value instanceof URLSearchParams) return [value.toString()];
  if (ArrayBuffer.isView(value)) return [];
  const fields = Object.entries(Object.getOwnPropertyDescriptors(value)).flatMap(([name, field]) => [
    name,
    field.value,
  ]);
  return value instanceof Error ? [value.message, value.stack, ...fields] : fields;
}

export function createRedactor(): Redactor {
  let recent: string[] = [];
  let longestFirst: string[] = [];

  const text = (input: string): string =>
    longestFirst.reduce((result, secret) => result.replaceAll(secret, hidden), input);

  function leaks(value: unknown): boolean {
    // A set visits what is added while it is being walked, and each object once.
    const found = new Set([value]);
    for (const item of found) {
      if (typeof item === 'string' && text(item) !== item) return true;
      if (typeof item === 'object' && item) for (const part of partsOf(item)) found.add(part);
    }
    return false;
  }

  function scrub(value: unknown): unknown {
    if (typeof value === 'string') return text(value);
    if (!leaks(value)) return value;
    if (!(value instanceof Error)) return hidden;
    return Object.assign(new Error(text(value.message)), { name: value.name, stack: text(value.stack ?? '') });
  }

  return {
    text,
    learn({ accessToken = '', refreshToken = '' }) {
      const tokens = [accessToken, refreshToken].filter((token) => token.length >= shortestToken);
      recent = [...new Set([...tokens.flatMap(spellingsOf), ...recent])].slice(0, mostSpellings);
      longestFirst = [...recent].sort((a, b) => b.length - a.length);
    },
    error(error) {
      if (!leaks(error)) return error;
      const fields = mapLeaves<ErrorData>(error.toJSON(), scrub);
      // A body that has a token for a key is dropped whole.
      return amend(error, { ...fields, ...(leaks(fields.body) && { body: hidden }), cause: scrub(error.cause) });
    },
  };
}
