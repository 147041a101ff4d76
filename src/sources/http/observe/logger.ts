import type { Interceptor } from '../../../endpoint/http-options.ts';
import type { BodyPreview } from './preview.ts';
import { traceAttempts, type FinishedTrace, type Timings, type Trace } from './trace.ts';

export type LogLevel = 'none' | 'basic' | 'headers' | 'body';

export interface LoggerOptions {
  /** `'basic'` by default. A function is asked before each attempt. */
  level?: LogLevel | (() => LogLevel);
  /** Takes one text for each request and one for each response. `console.log` by default. */
  sink?(this: void, text: string): void;
  /** Bodies are cut after this many characters. 4,000 by default. */
  maxBodyLength?: number;
  /** Names of headers, parameters and fields to hide besides the usual ones, or `false` to hide nothing. */
  redact?: readonly string[] | false;
}

/** An interceptor that logs each attempt as it goes on the wire. */
export function logger(options: LoggerOptions = {}): Interceptor {
  const { level = 'basic', sink = (text) => console.log(text), maxBodyLength = 4000, redact } = options;
  const tracerFor = (detail: LogLevel): Interceptor => {
    const write = (line: string, message: Trace['request' | 'response']): void =>
      sink(printable(line, detail === 'basic' ? undefined : message));
    return traceAttempts({
      maxBodyLength: detail === 'body' ? maxBodyLength : 0,
      redact,
      onStart: (trace) => write(`--> ${titleOf(trace)}`, trace.request),
      onOpen: (trace) => write(`<-- ${trace.response?.status} ${titleOf(trace)} (streaming)`, trace.response),
      onEnd: (trace) => write(endLineOf(trace), trace.response),
    });
  };
  const tracers: Record<LogLevel, Interceptor> = {
    none: (request, next) => next(request),
    basic: tracerFor('basic'),
    headers: tracerFor('headers'),
    body: tracerFor('body'),
  };
  const tracerAt = (name: LogLevel): Interceptor => {
    if (Object.hasOwn(tracers, name)) return tracers[name];
    throw new TypeError(`logger(): there is no level "${name}". Use none, basic, headers or body.`);
  };
  return typeof level === 'function' ? (...attempt) => tracerAt(level())(...attempt) : tracerAt(level);
}

function titleOf({ request, attempt }: Trace): string {
  return `${request.method} ${request.url}${attempt > 1 ? ` (attempt ${attempt})` : ''}`;
}

function endLineOf(trace: FinishedTrace): string {
  const { response, failure, timings } = trace;
  return `<-- ${response?.status ?? 'failed'} ${titleOf(trace)} (${summaryOf(timings)})${failure ? `: ${failure}` : ''}`;
}

function summaryOf({ wait, dns, connect, tls, firstByte, transfer, bytesReceived }: Timings): string {
  const times = Object.entries({ wait, dns, connect, tls, 'first byte': firstByte, transfer }).flatMap(([name, time]) =>
    time === undefined ? [] : `${name} ${Math.round(time)} ms`,
  );
  return [...times, `${bytesReceived} bytes`].join(', ');
}

/** Details are indented and control characters spelled out, so that no body can forge a line or steer a terminal. */
function printable(line: string, message: Trace['request' | 'response']): string {
  const details = [...(message?.headers.map(([name, value]) => `${name}: ${value}`) ?? []), ...linesOf(message?.body)];
  return [line, ...details.map((detail) => detail && `    ${detail}`)]
    .map((text) =>
      text.replace(/(?!\t)\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`),
    )
    .join('\n');
}

function linesOf(body: BodyPreview | undefined): string[] {
  if (!body) return [];
  return ['', ...body.text.split(/\r?\n/), ...(body.truncated ? [`… cut; ${body.size} bytes in all`] : [])];
}
