import type { Progress, Transfer } from '../../../endpoint/http-options.ts';
import { defaultMaxResponseSize } from '../read/bytes.ts';

/** `XMLHttpRequest` is the only way that every browser reports an upload, but it cannot honour all that `fetch` can. */
export function suitsXhr({ request, body, call }: Transfer): boolean {
  return (
    typeof XMLHttpRequest === 'function' &&
    !!body &&
    !(body instanceof ReadableStream) &&
    !call.config.fetch &&
    call.options.decoding !== 'stream' &&
    request.credentials !== 'omit' &&
    request.redirect === 'follow' &&
    request.mode === 'cors' &&
    request.cache === 'default' &&
    request.referrer === 'about:client' &&
    !request.referrerPolicy &&
    !request.keepalive &&
    !request.integrity &&
    // A `Request` does not show every option, such as `priority`.
    Object.entries(call.options.fetchOptions ?? {}).every(([name, value]) => value === undefined || name in request)
  );
}

export function sendWithXhr(
  { request, body, call }: Transfer,
  report: (progress: Progress) => void,
): Promise<Response> {
  const { maxResponseSize = defaultMaxResponseSize } = call.options;
  const { signal } = request;
  const xhr = new XMLHttpRequest();
  const abort = (): void => xhr.abort();
  const reportEvent = (direction: Progress['direction'], { loaded, total, lengthComputable }: ProgressEvent): void =>
    report({ direction, loaded, total: lengthComputable ? total : undefined });

  return new Promise<() => Response>((resolve, reject) => {
    signal.throwIfAborted();
    signal.addEventListener('abort', abort);
    xhr.upload.addEventListener('loadstart', (event) => reportEvent('upload', event));
    xhr.upload.addEventListener('progress', (event) => reportEvent('upload', event));
    xhr.addEventListener('progress', (event) => {
      const size = Math.max(event.loaded, event.total);
      if (size <= maxResponseSize) return event.loaded && reportEvent('download', event);
      // Its length alone has the response refused in the usual way.
      const tooLarge = new Response('', { status: xhr.status, headers: { 'content-length': `${size}` } });
      resolve(() => tooLarge);
      abort();
    });
    xhr.addEventListener('load', ({ loaded }) => {
      if (loaded) report({ direction: 'download', loaded, total: loaded });
      resolve(() => responseOf(xhr, request));
    });
    xhr.addEventListener('loadend', () => reject(new TypeError('The upload failed.')));

    xhr.open(request.method, request.url);
    xhr.responseType = 'arraybuffer';
    xhr.withCredentials = request.credentials === 'include';
    for (const [name, value] of request.headers) xhr.setRequestHeader(name, value);
    xhr.send(body as XMLHttpRequestBodyInit);
  })
    .then((respond) => respond())
    .finally(() => signal.removeEventListener('abort', abort));
}

function responseOf(xhr: XMLHttpRequest, request: Request): Response {
  const lines = xhr.getAllResponseHeaders().matchAll(/^([^:\r\n]+): ?(.*)$/gm);
  const headers = Array.from(lines, ([, name, value]): [string, string] => [name!, value!]);
  const bytes = xhr.response as ArrayBuffer | null;
  const response = new Response(bytes?.byteLength ? bytes : null, { status: xhr.status, headers });
  // A redirect back to the same URL cannot be seen from here.
  const redirected = xhr.responseURL !== request.url.replace(/#.*/, '');
  return Object.defineProperties(response, { url: { value: xhr.responseURL }, redirected: { value: redirected } });
}
