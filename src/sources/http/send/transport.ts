import ky from 'ky';
import { takesBody } from '../../../endpoint/route.ts';
import { eitherSignal } from '../../../platform/abort.ts';
import { hasNativeFiles } from '../../../platform/bodies.ts';
import { onDevice } from '../../../platform/host.ts';
import { isSecretName } from '../../../platform/secrets.ts';
import { isOtherUrl, parseQuery, parseUrl, type Url } from '../../../platform/url.ts';
import type { Prepared } from '../build/prepare.ts';
import { editQuery, hasParameter, httpUrl } from '../build/url.ts';
import type { HttpCall } from '../call.ts';
import { networkFailed, refuseUnsendable } from '../failures.ts';
import { withCondition } from '../read/validators.ts';
import { sendWithXhr } from './xhr.ts';

const mostRedirects = 20;
const redirectStatuses = new Set([301, 302, 303, 307, 308]);

/**
 * Sends the prepared request, or the one that the interceptors made of it. On a server it follows redirects
 * itself, because `fetch` would take a custom header along to any origin. A device does not show its redirects.
 */
export async function transmit(call: HttpCall, prepared: Prepared, intercepted?: Request): Promise<Response> {
  const { config, trail, memory } = call;
  const { fetchOptions, progress } = call.options;
  const follows = !onDevice() && ((intercepted ?? fetchOptions)?.redirect ?? 'follow') === 'follow';
  // An interceptor's new `Request` may have a signal of its own, or have lost ours.
  const signal = intercepted ? eitherSignal(call.signal, intercepted.signal) : call.signal;
  let { headers } = intercepted ?? prepared;
  let { method } = intercepted ?? call.route;
  let { body } = prepared;
  let url = intercepted ? parseUrl(intercepted.url) : prepared.url;
  /** `headers`, with the condition that asks whether the entry's data is still current. */
  let headersToSend = headers;
  /** `url`, as the platform's `Request` has spelled it. */
  let askedFor = '';

  function send(request: Request, init?: RequestInit): Promise<Response> {
    call.onSend();
    // Given to ky, the headers would be copied four times on their way here.
    headersToSend.forEach((value, name) => request.headers.set(name, value));
    const fetchOnce = async (sent: Request): Promise<Response> => (config.fetch ?? fetch)(sent, init);
    const transfer = { request, body, fetch: fetchOnce, call };
    askedFor = request.url;
    if (progress) return progress.send(transfer).catch(networkFailed);
    return (hasNativeFiles(body) && !config.fetch ? sendWithXhr(transfer) : fetchOnce(request)).catch(networkFailed);
  }

  for (let hop = 0; ; hop++) {
    trail.sent = { url: url.href, headers };
    headersToSend = withCondition(call, trail.sent);
    trail.wasConditional = headersToSend !== headers;
    const response = await ky(trail.sent.url, {
      ...fetchOptions,
      ...(intercepted && settingsOf(intercepted)),
      ...(follows && { redirect: 'manual' }),
      method,
      ...(body !== undefined && { body }),
      signal,
      fetch: send as typeof fetch,
      retry: 0,
      timeout: false,
      throwHttpErrors: false,
    }).catch(refuseUnsendable);

    const { status } = response;
    // Which redirects `fetch` itself has followed is not known, so the first server may have acted on the request.
    // React Native's `Response` has no `redirected`.
    const hiddenTarget =
      (response.redirected ?? isOtherUrl(response.url, askedFor)) ? httpUrl(response.url) : undefined;
    if (hiddenTarget) {
      memory.mayBeApplied = true;
      trail.sent.url = hiddenTarget.href;
      trail.lostCredential ||= !followsCredential(prepared, url, hiddenTarget, false);
    }
    // 307 and 308 say that the request belongs elsewhere. With the others, a server may point at the result.
    memory.mayBeApplied ||= status >= 301 && status <= 303;

    const location = follows && hop < mostRedirects && redirectStatuses.has(status) && response.headers.get('location');
    const target = location && httpUrl(location.replace(/[\x80-\xff]/g, percentByte), url.href);
    if (!target) return response;

    headers = new Headers(headers);
    if (status === 303 ? takesBody(method) : status < 303 && method === 'POST') {
      method = 'GET';
      body = undefined;
      headers.delete('content-type');
    }
    if (target.origin !== url.origin && !prepared.trusts(target)) {
      if (body && prepared.credential?.in === 'form') return response;
      leaveBehind(prepared, headers, target);
    }
    trail.lostCredential ||= !followsCredential(prepared, url, target, true, !!body);
    response.body?.cancel().catch(() => {});
    url = target;
  }
}

/** Whether a redirect leads to a trusted origin that gets the session's token too. */
function followsCredential(
  { credential, trusts }: Prepared,
  from: Url,
  to: Url,
  isFollowedByUs: boolean,
  keepsBody = false,
): boolean {
  const isSameOrigin = from.origin === to.origin;
  if (!isSameOrigin && !trusts(to)) return false;
  if (!credential) return true;
  // `fetch` drops this one header on the way to any other origin.
  if (credential.in === 'header') return isFollowedByUs || isSameOrigin || !/^authorization$/i.test(credential.name);
  return hasParameter(to, credential.name) || (credential.in === 'form' && keepsBody);
}

/** Takes what only trusted origins may see out of a redirect. Servers often repeat the query string that they got. */
function leaveBehind({ confined, url }: Prepared, headers: Headers, target: Url): void {
  for (const name of Array.from(headers.keys())) {
    if (isSecretName(name) || confined.some((own) => own.toLowerCase() === name)) headers.delete(name);
  }
  const sent = parseQuery(url.search).filter(([name]) => confined.includes(name));
  editQuery(target, ([name, value]) => sent.some((field) => field[0] === name && field[1] === value));
}

function settingsOf(request: Request): RequestInit {
  const { cache, credentials, keepalive, mode, redirect, referrerPolicy, integrity } = request;
  // A `Request` that is made from another loses its referrer policy, and the endpoint's own must then still hold.
  return { cache, credentials, keepalive, mode, redirect, integrity, ...(referrerPolicy && { referrerPolicy }) };
}

// A header's bytes arrive as Latin-1 characters, and those of a `Location` are meant as UTF-8.
function percentByte(byte: string): string {
  return `%${byte.charCodeAt(0).toString(16).toUpperCase()}`;
}
