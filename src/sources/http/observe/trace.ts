import type { Interceptor, InterceptorContext } from '../../../endpoint/http-options.ts';
import { catching } from '../../../errors/reporter.ts';
import { messageOf } from '../../../errors/request-error.ts';
import { contentOf, sizeOf } from '../../../platform/bodies.ts';
import { concatenate } from '../read/bytes.ts';
import { tapBody } from '../read/tap.ts';
import type { Exchange, InnerContext } from '../send/intercept.ts';
import { watchConnection, type ConnectionTimings } from './connection-timings.ts';
import { bytesNeeded, previewBytes, previewRequestBody, type BodyPreview } from './preview.ts';
import { createRedactor } from './redact.ts';

/** Where one attempt's time went, in ms by the client's clock. */
export interface Timings extends ConnectionTimings {
  /** From the start of the attempt until it was sent: computed headers, encoding and interceptors. */
  wait: number;
  /** From sending until the response's headers arrived, or the attempt failed. */
  firstByte: number;
  /** From the headers until the end of the body. */
  transfer: number;
  /** Of the request's body. Unknown for a stream, and for React Native's files. */
  bytesSent: number | undefined;
  /** Of the response's body, after decompression. */
  bytesReceived: number;
}

interface Message {
  headers: [name: string, value: string][];
  body?: BodyPreview;
}

/** One attempt as plain data of bounded size, free of credentials. */
export interface Trace extends InterceptorContext {
  startedAt: number;
  request: Message & { method: string; url: string };
  response?: Message & { status: number; statusText: string };
  /** Why there is no response, or only a part of it. */
  failure?: string;
  timings?: Timings;
}

export type FinishedTrace = Trace & { timings: Timings };

export interface TraceOptions {
  /** How many characters of each body to keep. With 0, bodies are only counted. */
  maxBodyLength: number;
  /** Names to hide besides the usual ones, or `false` to hide nothing. */
  redact?: readonly string[] | false;
  onStart?(trace: Trace): void;
  /** Called when the response of a stream has begun, which may be long before its end. */
  onOpen?(trace: Trace): void;
  /** Called once for each start, with a new object, when the body has ended or the attempt has failed. */
  onEnd(trace: FinishedTrace): void;
}

/** An interceptor that records what goes on the wire. Wherever it stands in the list, it looks after all the others. */
export function traceAttempts(options: TraceOptions): Interceptor {
  const last: Interceptor = (request, next, context) =>
    record(request, next, (context as InnerContext).exchange(), options);
  return (request, next, context) => {
    const { chain } = (context as InnerContext).exchange();
    if (!chain.includes(last)) chain.push(last);
    return next(request);
  };
}

async function record(
  request: Request,
  next: (request: Request) => Promise<Response>,
  exchange: Exchange,
  options: TraceOptions,
): Promise<Response> {
  const { call, startedAt, bodyOf } = exchange;
  const { endpoint, key, attempt, clock, signal } = call;
  const maxLength = call.options.secret ? 0 : options.maxBodyLength;
  const redactor = createRedactor(exchange, request, options.redact);
  const body = await bodyOf(request);
  const content = contentOf(body ?? '');
  const bytesSent = content && sizeOf(content);
  const trace: Trace = {
    endpoint,
    key,
    attempt,
    meta: call.options.meta,
    startedAt,
    request: { method: request.method, url: redactor.text(request.url), headers: redactor.headers(request.headers) },
  };
  if (body && maxLength) {
    trace.request.body = await previewRequestBody(content, { headers: request.headers, redactor, maxLength });
  }
  notify(() => options.onStart?.(trace));

  const connection = watchConnection(request.url);
  const sentAt = clock.now();
  const finish = (answeredAt: number, bytesReceived: number, outcome: Pick<Trace, 'response' | 'failure'>): void => {
    const times = { wait: sentAt - startedAt, firstByte: answeredAt - sentAt, transfer: clock.now() - answeredAt };
    const end = (extra?: ConnectionTimings): void =>
      notify(() => options.onEnd({ ...trace, ...outcome, timings: { ...times, bytesSent, bytesReceived, ...extra } }));
    if (connection) void connection().then(end);
    else end();
  };

  const answer = await next(request).catch((cause: unknown) => {
    finish(clock.now(), 0, { failure: signal.aborted ? 'aborted' : redactor.text(messageOf(cause)) });
    throw cause;
  });
  const answeredAt = clock.now();
  const { status, statusText, headers } = answer;
  if (call.kind === 'stream' && answer.ok) {
    notify(() => options.onOpen?.({ ...trace, response: { status, statusText, headers: redactor.headers(headers) } }));
  }
  const start = createPrefix(maxLength && bytesNeeded(maxLength));
  return tapBody(answer, {
    signal,
    isEndless: call.options.decoding === 'stream',
    chunk: start.add,
    end(how) {
      const size = start.seen();
      const response: Trace['response'] = { status, statusText, headers: redactor.headers(headers) };
      if (size && maxLength) response.body = previewBytes(start.bytes(), size, { headers, redactor, maxLength });
      const failure = signal.aborted ? 'aborted' : `the body was ${how} before its end.`;
      finish(answeredAt, size, how === 'complete' ? { response } : { response, failure });
    },
  });
}

/** Counts all the bytes that it is given and keeps the first `limit`. */
function createPrefix(limit: number): {
  add(this: void, chunk: Uint8Array): void;
  seen(): number;
  bytes(): Uint8Array;
} {
  const chunks: Uint8Array[] = [];
  let seen = 0;
  return {
    add(chunk) {
      if (seen < limit) chunks.push(chunk.slice(0, limit - seen));
      seen += chunk.length;
    },
    seen: () => seen,
    bytes: () => concatenate(chunks),
  };
}

// An observer's bug must not fail, or worse repeat, a request that the server has acted on.
function notify(observer: () => unknown): void {
  catching(observer, (error) => console.error(error));
}

/** `status` is missing if no response came. */
export type AttemptTimings = Timings & InterceptorContext & { status: number | undefined };

/** An interceptor that tells `listener` where the time of each attempt went, once it is over. */
export function timing(listener: (timings: AttemptTimings) => void): Interceptor {
  return traceAttempts({
    maxBodyLength: 0,
    onEnd: ({ endpoint, key, attempt, meta, response, timings }) =>
      listener({ endpoint, key, attempt, meta, status: response?.status, ...timings }),
  });
}
