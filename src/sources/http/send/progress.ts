import type { Progress, ProgressTracker, Transfer } from '../../../endpoint/http-options.ts';
import { inBrowser } from '../build/url.ts';
import { tapBody } from '../read/tap.ts';
import { sendWithXhr, suitsXhr } from './xhr.ts';

const uploadChunkSize = 64 * 1024;

/** The value for an endpoint's `progress` option. `every` is the shortest time between two updates, in ms. */
export function trackProgress({ every = 100 }: { every?: number } = {}): ProgressTracker {
  return {
    async send(transfer) {
      const report = throttle(transfer.call, every);
      if (suitsXhr(transfer)) return sendWithXhr(transfer, report);
      // Browsers stream a request's body only over HTTP/2, if at all.
      const request = transfer.body && !inBrowser() ? countUpload(transfer, transfer.body, report) : transfer.request;
      return countDownload(await transfer.fetch(request), report);
    },
  };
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
  const blob = body instanceof ReadableStream ? undefined : new Blob([body as BlobPart]);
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

function countDownload(response: Response, report: (progress: Progress) => void): Response {
  const { headers } = response;
  // The length of a compressed body says nothing about the bytes that come out of it.
  const length = headers.has('content-encoding') ? 0 : Number(headers.get('content-length'));
  let loaded = 0;
  return tapBody(response, {
    chunk(bytes) {
      loaded += bytes.length;
      report({ direction: 'download', loaded, total: loaded <= length ? length : undefined });
    },
    end(how) {
      if (how === 'complete' && loaded) report({ direction: 'download', loaded, total: loaded });
    },
  });
}
