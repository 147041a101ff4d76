import type { RawResponse } from '../../../errors/request-error.ts';
import { onDevice } from '../../../platform/host.ts';
import type { Validators } from '../../source.ts';
import type { HttpCall, SentRequest } from '../call.ts';

// Revalidation, by RFC 9111. A validator speaks of one resource in one variant: the URL after all redirects, and the
// values of the request headers that the response's `Vary` names.

/** Headers that change with every response, and say nothing about the data. */
const passingHeaders = new Set(['date', 'age', 'connection', 'keep-alive', 'content-length', 'transfer-encoding']);

/** What to ask with next time, to learn whether this response is still current. */
export function validatorsOf({ kind, route, options, trail }: HttpCall, response: RawResponse): Validators | undefined {
  const { sent } = trail;
  if (!sent || kind !== 'query' || route.method !== 'GET') return undefined;

  const { headers } = response;
  const tag = headers.get('etag');
  const modified = headers.get('last-modified');
  // Dates count whole seconds, so one from the second of the response would miss a change later in that second.
  if (!tag && (!modified || modified === headers.get('date'))) return undefined;
  const varying = headers.get('vary')?.match(/[^\s,]+/g) ?? [];
  if (/no-store|reload/.test(options.fetchOptions?.cache ?? '') || varying.some((name) => name === '*')) {
    return undefined;
  }

  const requested = new Map(sent.headers);
  return {
    url: sent.url,
    variant: varying.map((name) => [name.toLowerCase(), requested.get(name.toLowerCase())]),
    condition: tag ? ['if-none-match', tag] : ['if-modified-since', modified as string],
    // `transform` may read the headers, and a 304 may change them. It then needs the body again.
    response: { ...response, bytes: options.transform && !onDevice() ? response.bytes : new Uint8Array() },
  };
}

function areFor(validators: Validators | undefined, { url, headers }: SentRequest): validators is Validators {
  if (validators?.url !== url) return false;
  const requested = new Map(headers);
  return validators.variant.every(([name, value]) => requested.get(name) === value);
}

/** The request's headers, with a condition if there is one for it. Gives the same object if not. */
export function withCondition({ validators }: HttpCall, request: SentRequest): Headers {
  const { headers } = request;
  if (!areFor(validators, request)) return headers;
  // The device's own cache revalidates, and in a browser these headers would cost a CORS preflight. An app's own condition stays its own.
  if (onDevice() || headers.has('if-none-match') || headers.has('if-modified-since')) return headers;
  const conditional = new Headers(headers);
  conditional.set(...validators.condition);
  // Without this, `fetch` adds `no-cache`, which Express and others take as a wish for the full body.
  if (!headers.has('cache-control')) conditional.set('cache-control', 'max-age=0');
  return conditional;
}

/** The earlier response with the headers of a 304 laid over its own, and whether any that matter have changed. */
export function refreshed({ response }: Validators, news: Headers): { response: RawResponse; hasChanged: boolean } {
  const headers = new Headers(response.headers);
  let hasChanged = false;
  for (const [name, value] of news) {
    // The stored body is still in its own type and encoding.
    if (name.startsWith('content-') && name !== 'content-range' && name !== 'content-location') continue;
    hasChanged ||= !passingHeaders.has(name) && headers.get(name) !== value;
    headers.set(name, value);
  }
  return { response: { ...response, headers }, hasChanged };
}

/** A browser shows a 304 as a 200 from its cache, so only the tag tells that a file is the one we have. */
export function hasSameTag({ validators, trail: { sent } }: HttpCall, headers: Headers): boolean {
  return onDevice() && !!sent && areFor(validators, sent) && validators.condition[1] === headers.get('etag');
}
