import type { HttpCall, Validators } from './call.ts';
import { pageUrl } from './url.ts';

/** A browser's own cache revalidates, and conditional headers from a script would cost a CORS preflight. */
export function revalidates({ kind, route, options }: HttpCall): boolean {
  return (
    kind === 'query' &&
    route.method === 'GET' &&
    !pageUrl() &&
    !/no-store|reload/.test(options.fetchOptions?.cache ?? '')
  );
}

export function validatorsOf(headers: Headers): Validators | undefined {
  const tag = headers.get('etag');
  if (tag) return { 'if-none-match': tag };
  const modified = headers.get('last-modified');
  // Dates count whole seconds, so one from the second of the response would miss a change later in that second.
  return modified && modified !== headers.get('date') ? { 'if-modified-since': modified } : undefined;
}
