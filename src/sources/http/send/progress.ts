import type { Progress, ProgressTracker, Transfer } from '../../../endpoint/http-options.ts';
import { isStream } from '../../../platform/bodies.ts';
import { inReactNative, onDevice } from '../../../platform/host.ts';
import { tapBody } from '../read/tap.ts';
import { sendWithXhr } from './xhr.ts';

const uploadChunkSize = 64 * 1024;

/** The value for an endpoint's `progress` option. `every` is the shortest time between two updates, in ms. */
export function trackProgress({ every = 100 }: { every?: number } = {}): ProgressTracker {
  return {
    async send(transfer) {
      const report = throttle(transfer.call, every);
      if (suitsXhr(transfer)) return sendWithXhr(transfer, report);
      // Browsers stream a request's body only over HTTP/2, if at all.
      const request = transfer.body && !onDevice() ? countUpload(transfer, transfer.body, report) : transfer.request;
      return countDownload(await transfer.fetch(request), transfer, report);
    },
  };
}

/** `XMLHttpRequest` is the only way that every browser reports an upload, but it cannot honour all that `fetch` can. */
function suitsXhr({ request, body, call }: Transfer): boolean {
  const isPossible =
    typeof XMLHttpRequest === 'function' && !isStream(body) && !call.config.fetch && call.options.decoding !== 'stream';
  // React Native's `fetch` is made from it, so there it honours as much. It reports downloads too.
  if (inReactNative()) return isPossible;
  return (
    isPossible &&
    !!body &&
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

/** Lets through the first and last update of each direction, and at most one per interval between them. */
function throttle(call: Transfer['call'], every: number): (progress: Progress) => void {
  let last: Progress | undefined;
  let lastAt = 0;
  return (progress) => {
    const now = call.clock.now();
    if (last?.direction === progress.direction) {
      // Updates also restart the attempt's timeout, so a clock that is set back must not hold them up.
      const hasWaited = now - lastAt >= every || now < lastAt;
      const isDue = progress.loaded === progress.total ? last.loaded !== last.total : hasWaited;
      if (!isDue) return;
    }
    last = progress;
    lastAt = now;
    call.onProgress(progress);
  };
}

function countUpload({ request }: Transfer, body: BodyInit, report: (progress: Progress) => void): Request {
  const blob = isStream(body) ? undefined : new Blob([body as BlobPart]);
  const total = blob?.size;
  const headers = new Headers(request.headers);
  // A stream would go out in chunks of unknown total length, which many servers refuse.
  if (blob) headers.set('content-length', `${blob.size}`);
  const reader = (blob ? inSlices(blob) : request.body!).getReader();
  let loaded = 0;
  const counted = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        // The connection asks for more when it has taken what came before.
        report({ direction: 'upload', loaded, total });
        const { value } = await reader.read();
        if (value) {
          loaded += value.length;
          return controller.enqueue(value);
        }
        report({ direction: 'upload', loaded, total: loaded });
        controller.close();
      },
      cancel: (reason) => reader.cancel(reason),
    },
    { highWaterMark: 0 },
  );
  return new Request(request, { headers, body: counted, duplex: 'half' } as RequestInit);
}

// `Blob.stream()` gives what is in memory as one chunk, however large.
function inSlices(blob: Blob): ReadableStream<Uint8Array> {
  let start = 0;
  return new ReadableStream({
    async pull(controller) {
      if (start >= blob.size) return controller.close();
      controller.enqueue(new Uint8Array(await blob.slice(start, (start += uploadChunkSize)).arrayBuffer()));
    },
  });
}

function countDownload(response: Response, { call }: Transfer, report: (progress: Progress) => void): Response {
  const { headers } = response;
  // The length of a compressed body says nothing about the bytes that come out of it.
  const length = headers.has('content-encoding') ? 0 : Number(headers.get('content-length'));
  let loaded = 0;
  return tapBody(response, {
    isEndless: call.options.decoding === 'stream',
    chunk(bytes) {
      loaded += bytes.length;
      report({ direction: 'download', loaded, total: loaded <= length ? length : undefined });
    },
    end(how) {
      if (how === 'complete' && loaded) report({ direction: 'download', loaded, total: loaded });
    },
  });
}
