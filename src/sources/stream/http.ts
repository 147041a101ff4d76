import type { HeaderValues } from '../../endpoint/http-options.ts';
import type { Route } from '../../endpoint/route.ts';
import { isSchema } from '../../endpoint/schema.ts';
import type { Settings } from '../../endpoint/settings.ts';
import type { RawResponse } from '../../errors/request-error.ts';
import { sendAttempt } from '../http/attempt.ts';
import { fieldsOf } from '../http/build/fields.ts';
import { bodyFailure, networkFailed } from '../http/failures.ts';
import type { StreamMemory } from '../source.ts';
import { closedEarly } from './frames.ts';
import { frameEvents, frameLines, type Framer } from './framing.ts';
import type { Plan, StreamSettings, Connection } from './plan.ts';

const accepted = {
  events: 'text/event-stream',
  lines: 'application/x-ndjson, application/jsonl, */*;q=0.1',
  either: 'text/event-stream, application/x-ndjson;q=0.9, application/jsonl;q=0.9',
};

/** Reads server-sent events or lines from a response that the ordinary HTTP pipeline has got. */
export async function connectByHttp(connection: Connection): Promise<void> {
  const { attempt, args, signal } = connection;
  const { plan, maxMessageSize } = attempt.settings;
  const route = attempt.endpoint.route as Route;
  const memory = attempt.memory.stream as StreamMemory;
  const settings = settingsForRequest(attempt.settings, memory.lastId);
  const { data, response } = await sendAttempt({ ...attempt, settings, signal }, route, args);
  if (response.status === 204) return;

  const reader = (data as ReadableStream<Uint8Array> | undefined)?.getReader();
  // A body that an interceptor or a custom `fetch` made knows nothing of the signal.
  const close = (): void => void reader?.cancel().catch(() => {});
  if (signal.aborted) return close();
  signal.addEventListener('abort', close);

  const framing = plan.framing ?? framingOf(response);
  const isFinite = framing === 'lines' || route.method !== 'GET' || plan.end !== undefined;
  const framer = (framing === 'events' ? frameEvents : frameLines)({
    limit: maxMessageSize,
    lastId: memory.lastId,
    onFrame: connection.receive,
    onReopeningTime: (ms) => (memory.reopeningTime = ms),
  });
  connection.open({ isFinite });
  if (reader) await read(reader, framer, connection);
  if (!isFinite) throw closedEarly('the server closed the event stream.');
}

async function read(
  reader: ReadableStreamDefaultReader<Uint8Array>,
  framer: Framer,
  { noteLife, backlog }: Connection,
): Promise<void> {
  // Node's decoder takes off two byte-order marks if the first is split across chunks, so that is done here.
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  let hasBegun = false;
  for (;;) {
    const { done, value } = await reader.read().catch(networkFailed);
    const text = decoder.decode(value ?? new Uint8Array(), { stream: !done });
    framer.feed(hasBegun ? text : text.replace(/^\ufeff/, ''));
    hasBegun ||= text !== '';
    if (done) return framer.finish();
    noteLife(framer.lastId() ?? '');
    await backlog();
  }
}

function settingsForRequest(settings: StreamSettings, lastId: string | undefined): Settings {
  const own = isSchema(settings.headers) ? undefined : settings.headers;
  async function headers(): Promise<HeaderValues> {
    return {
      accept: accepted[settings.plan.framing ?? 'either'],
      ...Object.fromEntries(fieldsOf(typeof own === 'function' ? await own() : own)),
      ...(lastId && { 'last-event-id': asHeaderBytes(lastId) }),
    };
  }
  // A browser makes a second request for a URL wait until its cache has the whole of the first.
  const fetchOptions = { cache: 'no-store' as const, ...settings.fetchOptions };
  return { ...settings, headers, fetchOptions, decoding: 'stream', progress: false };
}

/** `fetch` sends each character of a header as one byte, and the id must go out as UTF-8. */
function asHeaderBytes(text: string): string {
  return Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join('');
}

function framingOf(response: RawResponse): NonNullable<Plan['framing']> {
  const type = response.headers.get('content-type') ?? '';
  if (/^text\/event-stream\b/i.test(type)) return 'events';
  if (/^[^;]*(ndjson|json-?l(ines)?|json-seq|stream\+json)\b/i.test(type)) return 'lines';
  const advice = 'Check the URL. If it is a stream all the same, set `framing`.';
  throw bodyFailure(
    'parse',
    `the response (${type || 'no type'}) is neither an event stream nor NDJSON. ${advice}`,
    response,
  );
}
