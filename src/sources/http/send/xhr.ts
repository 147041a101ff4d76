import type { Progress, Transfer } from '../../../endpoint/http-options.ts';
import { inReactNative } from '../../../platform/host.ts';
import { isOtherUrl } from '../../../platform/url.ts';
import { defaultMaxResponseSize } from '../read/bytes.ts';

export function sendWithXhr(
  { request, body, call }: Transfer,
  report: (progress: Progress) => void = () => {},
): Promise<Response> {
  const { maxResponseSize = defaultMaxResponseSize } = call.options;
  const { signal } = request;
  const xhr = new XMLHttpRequest();
  const abort = (): void => xhr.abort();
  const reportEvent = (direction: Progress['direction'], { loaded, total, lengthComputable }: ProgressEvent): void =>
    report({ direction, loaded, total: lengthComputable ? total : undefined });

  return new Promise<() => Response>((resolve, reject) => {
    if (signal.aborted) throw new TypeError('The upload was aborted.');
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
    xhr.addEventListener('load', () => {
      const loaded = sizeOfAnswer(xhr);
      if (loaded) report({ direction: 'download', loaded, total: loaded });
      resolve(() => responseOf(xhr, request));
    });
    xhr.addEventListener('loadend', () => reject(new TypeError('The upload failed.')));

    xhr.open(request.method, request.url);
    // React Native's `Response` would read bytes as Latin-1 text.
    xhr.responseType = inReactNative() ? 'blob' : 'arraybuffer';
    if (request.credentials !== 'same-origin') xhr.withCredentials = request.credentials === 'include';
    for (const [name, value] of request.headers) xhr.setRequestHeader(name, value);
    xhr.send(body as XMLHttpRequestBodyInit);
  })
    .then((respond) => respond())
    .finally(() => signal.removeEventListener('abort', abort));
}

function sizeOfAnswer(xhr: XMLHttpRequest): number {
  const answer = xhr.response as Partial<Blob & ArrayBuffer> | null;
  return answer?.size ?? answer?.byteLength ?? 0;
}

function responseOf(xhr: XMLHttpRequest, request: Request): Response {
  const lines = xhr.getAllResponseHeaders().matchAll(/^([^:\r\n]+): ?(.*)$/gm);
  const headers = Array.from(lines, ([, name, value]): [string, string] => [name!, value!]);
  const response = new Response(sizeOfAnswer(xhr) ? (xhr.response as BodyInit) : null, { status: xhr.status, headers });
  // A redirect back to the same URL cannot be seen from here.
  const redirected = isOtherUrl(xhr.responseURL, request.url);
  return Object.defineProperties(response, { url: { value: xhr.responseURL }, redirected: { value: redirected } });
}
