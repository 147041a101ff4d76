import ky from 'ky';
import { takesBody } from '../../../endpoint/route.ts';
import { isSecretName } from '../../../platform/secrets.ts';
import type { Prepared } from '../build/prepare.ts';
import { editQuery, httpUrl, inBrowser } from '../build/url.ts';
import type { HttpCall } from '../call.ts';
import { networkFailed, refuseUnsendable } from '../failures.ts';

const mostRedirects = 20;
const redirectStatuses = new Set([301, 302, 303, 307, 308]);

/**
 * Sends the prepared request, or the one that the interceptors made of it. Outside a browser it follows redirects
 * itself, because `fetch` would take a custom header along to any origin. A browser does not show its redirects.
 */
export async function transmit(call: HttpCall, prepared: Prepared, intercepted?: Request): Promise<Response> {
  const { fetch: ownFetch } = call.config;
  const { fetchOptions, progress } = call.options;
  const follows = !inBrowser() && ((intercepted ?? fetchOptions)?.redirect ?? 'follow') === 'follow';
  // An interceptor's new `Request` may have a signal of its own, or have lost ours.
  const signal = intercepted ? AbortSignal.any([call.signal, intercepted.signal]) : call.signal;
  const headers = new Headers((intercepted ?? prepared).headers);
  let { method } = intercepted ?? call.route;
  let { body } = prepared;
  let url = intercepted ? new URL(intercepted.url) : prepared.url;

  const send = (request: Request, init?: RequestInit): Promise<Response> => {
    call.onSend();
    const fetchOnce = async (sent: Request): Promise<Response> => (ownFetch ?? fetch)(sent, init);
    return (progress ? progress.send({ request, body, fetch: fetchOnce, call }) : fetchOnce(request)).catch(
      networkFailed,
    );
  };

  for (let hop = 0; ; hop++) {
    const response = await ky(url, {
      ...fetchOptions,
      ...(intercepted && settingsOf(intercepted)),
      ...(follows && { redirect: 'manual' }),
      method,
      headers,
      body,
      signal,
      fetch: send as typeof fetch,
      retry: { limit: 0 },
      timeout: false,
      throwHttpErrors: false,
    }).catch(refuseUnsendable);

    const { status } = response;
    const location = follows && hop < mostRedirects && redirectStatuses.has(status) && response.headers.get('location');
    const target = location && httpUrl(location.replace(/[\x80-\xff]/g, percentByte), url);
    if (!target) return response;

    if (status === 303 ? takesBody(method) : status < 303 && method === 'POST') {
      method = 'GET';
      body = undefined;
      headers.delete('content-type');
    }
    if (target.origin !== url.origin && !prepared.trusts(target)) {
      if (body && prepared.credential?.in === 'form') return response;
      leaveBehind(prepared, headers, target);
    }
    response.body?.cancel().catch(() => {});
    url = target;
  }
}

/** Takes what only trusted origins may see out of a redirect. Servers often repeat the query string that they got. */
function leaveBehind({ confined, url }: Prepared, headers: Headers, target: URL): void {
  for (const name of Array.from(headers.keys())) {
    if (isSecretName(name) || confined.some((own) => own.toLowerCase() === name)) headers.delete(name);
  }
  editQuery(target, ([name, value]) => confined.includes(name) && url.searchParams.getAll(name).includes(value));
}

function settingsOf({ cache, credentials, keepalive, mode, redirect }: Request): RequestInit {
  return { cache, credentials, keepalive, mode, redirect };
}

// A header's bytes arrive as Latin-1 characters, and those of a `Location` are meant as UTF-8.
function percentByte(byte: string): string {
  return `%${byte.charCodeAt(0).toString(16).toUpperCase()}`;
}
