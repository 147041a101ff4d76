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
    !request.keepalive &&
    !request.integrity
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
      resolve(() => responseOf(xhr));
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

function responseOf(xhr: XMLHttpRequest): Response {
  const lines = xhr.getAllResponseHeaders().matchAll(/^([^:\r\n]+): ?(.*)$/gm);
  const headers = Array.from(lines, ([, name, value]): [string, string] => [name!, value!]);
  const bytes = xhr.response as ArrayBuffer | null;
  const response = new Response(bytes?.byteLength ? bytes : null, { status: xhr.status, headers });
  return Object.defineProperty(response, 'url', { value: xhr.responseURL });
}
