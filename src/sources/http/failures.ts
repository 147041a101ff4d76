import { messageOf, RequestError, type RawResponse } from '../../errors/request-error.ts';
import { safeStart } from './mask.ts';

// The one classification of what can go wrong in an attempt. `sendAttempt` adds the endpoint's name to each message.

export const retryableStatuses: readonly number[] = [408, 429, 500, 502, 503, 504];

export const noStreams = "this platform's `fetch` cannot stream a response. In React Native, only Expo's can.";

/** Stops a request before anything is sent. */
export function refuse(message: string, cause?: unknown): never {
  throw new RequestError({ kind: 'request', message, cause });
}

/** Rethrows what a converter or the platform threw on being given the request. */
export function refuseUnsendable(cause: unknown): never {
  if (cause instanceof RequestError) throw cause;
  return refuse(`the request cannot be made: ${messageOf(cause)}`, cause);
}

/** Rethrows a failure of the transport. Its own message stays out of ours, since it may quote the URL. */
export function networkFailed(cause: unknown): never {
  if (cause instanceof RequestError) throw cause;
  const code = (cause as { cause?: { code?: string } } | undefined)?.cause?.code;
  throw new RequestError({ kind: 'network', message: `the connection failed${code ? ` (${code})` : ''}.`, cause });
}

/** A response with a status of success, and a body that is no use. */
export function bodyFailure(
  kind: 'parse' | 'api',
  message: string,
  response: RawResponse,
  fields?: { cause?: unknown; body?: unknown },
): RequestError {
  return new RequestError({ kind, message, status: response.status, response, ...fields });
}

/** A converter's failure to read `text`. One that it threw as a `RequestError` stands as it is. */
export function parseFailure(format: string, response: RawResponse, text: string, cause: unknown): RequestError {
  if (cause instanceof RequestError) return cause;
  // A JSON syntax error ends in a quotation that may come from any part of the body.
  const isQuoting = cause instanceof SyntaxError;
  const reason = safeStart(messageOf(cause).replace(/, \.*"[^]*/, ''));
  const start = text && ` It starts ${JSON.stringify(safeStart(text))}. Check the URL and \`decoding\`.`;
  const message = `cannot read the response (${response.headers.get('content-type') ?? 'no type'}) as ${format}: ${reason}.`;
  return bodyFailure('parse', message + start, response, isQuoting ? {} : { cause });
}

export function statusFailure(response: RawResponse, body: unknown, now: number): RequestError {
  const { status, headers } = response;
  const retryAfter = parseRetryAfter(headers, now);
  return new RequestError({
    kind: 'http',
    message: `the server answered ${status}.`,
    retryable: retryableStatuses.includes(status),
    status,
    response,
    ...(body !== undefined && { body }),
    ...(retryAfter >= 0 && { retryAfter }),
  });
}

/** The wait in ms, or `NaN`. A date is read against the server's clock if it shows one, since the device's may be off. */
export function parseRetryAfter(headers: Headers, now: number): number {
  const value = headers.get('retry-after') ?? '';
  if (/^\d+$/.test(value)) return Math.min(Number(value) * 1000, Number.MAX_SAFE_INTEGER);
  return Math.max(0, parseDate(value) - (parseDate(headers.get('date') ?? '') || now));
}

// `Date.parse` finds a date in nearly anything, and takes the form that has no zone for local time.
function parseDate(text: string): number {
  return /\d:\d\d:\d\d/.test(text) ? Date.parse(text.replace(/( \d{4})$/, '$1 GMT')) : NaN;
}
