import type { Validators } from '../../source.ts';
import { inBrowser } from '../build/url.ts';
import type { HttpCall } from '../call.ts';

/** What to ask with next time, to learn whether this response is still current. */
export function validatorsOf({ kind, route, options }: HttpCall, headers: Headers): Validators | undefined {
  if (kind !== 'query' || route.method !== 'GET' || /no-store|reload/.test(options.fetchOptions?.cache ?? '')) return;
  const tag = headers.get('etag');
  if (tag) return { 'if-none-match': tag };
  const modified = headers.get('last-modified');
  // Dates count whole seconds, so one from the second of the response would miss a change later in that second.
  return modified && modified !== headers.get('date') ? { 'if-modified-since': modified } : undefined;
}

/** None in a browser: its own cache revalidates, and these headers would cost a CORS preflight. */
export function conditionalHeaders({ validators }: HttpCall): Validators | undefined {
  // Without `max-age=0`, `fetch` adds `no-cache`, which Express and others take as a wish for the full body.
  return validators && !inBrowser() ? { ...validators, 'cache-control': 'max-age=0' } : undefined;
}

/** A browser shows a 304 as a 200 from its cache, so only the tag tells that a file is the one we have. */
export function hasSameTag({ validators }: HttpCall, headers: Headers): boolean {
  return inBrowser() && validators?.['if-none-match'] === headers.get('etag');
}
