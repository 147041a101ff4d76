import { inReactNative } from '../../../platform/host.ts';

export interface BodyObserver {
  /** Its abort counts as dropping the body, which nobody may have begun to read. */
  signal?: AbortSignal;
  /** Whether the body goes to the app as a stream, and so may never end. */
  isEndless: boolean;
  chunk(bytes: Uint8Array): void;
  /** Called once, when the body is read to its end, is dropped by its reader, or breaks. */
  end(how: 'complete' | 'dropped' | 'broken'): void;
}

/** The same response, whose body is shown to `observer` as its reader pulls it. Nothing is read ahead or kept. */
export function tapBody(response: Response, observer: BodyObserver): Response {
  if (inReactNative()) return tapCopy(response, observer);
  // Chromium gives a body to statuses for which `new Response` refuses one, and servers invent statuses above 599.
  if (!response.body || [204, 205, 304].includes(response.status) || response.status > 599) {
    observer.end('complete');
    return response;
  }
  const reader = response.body.getReader();
  let isOpen = true;
  const end: BodyObserver['end'] = (how) => {
    if (isOpen) observer.end(how);
    isOpen = false;
  };
  observer.signal?.addEventListener('abort', () => end('dropped'));
  const body = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const { value } = await reader.read().catch((cause: unknown) => {
          end('broken');
          throw cause;
        });
        if (value) {
          observer.chunk(value);
          controller.enqueue(value);
        } else {
          end('complete');
          controller.close();
        }
      },
      cancel(reason) {
        end('dropped');
        return reader.cancel(reason);
      },
    },
    { highWaterMark: 0 },
  );
  const { status, headers, url, redirected } = response;
  return Object.defineProperties(new Response(body, { status, headers }), {
    url: { value: url },
    redirected: { value: redirected },
    statusText: { value: response.statusText },
  });
}

/** React Native's `Response` cannot hold a stream, so there the observer gets all of a copy of the body at once. */
function tapCopy(response: Response, observer: BodyObserver): Response {
  if (observer.isEndless) {
    observer.end('complete');
    return response;
  }
  function show(bytes: ArrayBuffer): void {
    observer.chunk(new Uint8Array(bytes));
    observer.end('complete');
  }
  const copy = response.clone().arrayBuffer();
  void copy.then(show, () => observer.end('broken'));
  return response;
}
