import type { Settings } from '../endpoint/settings.ts';
import { failure, toRequestError } from '../errors/request-error.ts';
import type { Attempt, Host } from '../features/feature.ts';
import { checkResponse } from '../sources/answer.ts';
import { errorOf, failureOf, responseOf, type Reply } from './reply.ts';
import { scriptedBaseUrl, type Arrival, type Responder } from './responder.ts';
import { withScriptedStream } from './scripted-stream.ts';

/** Puts the responder where the client's network was: after its interceptors, and in place of a scripted `run` or `open`. */
export function connect(host: Host, responder: Responder): void {
  host.attach({
    attempt(attempt, next) {
      const { endpoint, settings } = attempt;
      const sendsItself = !!endpoint.route && !settings.batch;
      if (!sendsItself && !responder.knows(endpoint)) return next(attempt);
      if (endpoint.kind === 'stream') return next(withScriptedStream(attempt, responder));
      return next(
        (endpoint.route ? withScriptedFetch : withScriptedRun)(
          { ...attempt, settings: { ...settings, batch: undefined } },
          responder,
        ),
      );
    },
  });
}

async function replyTo(arrival: Arrival, responder: Responder): Promise<Reply> {
  const reply = await responder.respond(arrival);
  if (!('messages' in reply)) return reply;
  throw failure(arrival.attempt.endpoint.name, 'unexpected', 'only a stream has { messages }. Script { data }.');
}

function withScriptedFetch(attempt: Attempt, responder: Responder): Attempt {
  const { settings, config, endpoint, baseUrl = scriptedBaseUrl } = attempt;
  /** A reply of the form `{ data }`. Interceptors see it as a response, but it is not decoded, checked or transformed. */
  let finished: { data: unknown } | undefined;

  async function answer(request: Request): Promise<Response> {
    const reply = await replyTo({ attempt, request }, responder);
    finished = 'data' in reply ? reply : undefined;
    if ('error' in reply) throw errorOf(reply);
    return responseOf('status' in reply ? reply : { status: 200, body: reply.data });
  }

  // A plain throw from `fetch` would pass for a network failure and be retried, which hides a bug in a script.
  const fetch = (request: Request): Promise<Response> =>
    answer(request).catch((thrown: unknown) => Promise.reject(toRequestError(endpoint.name, thrown)));

  const scripted: Settings = {
    ...settings,
    response: undefined,
    get decoding() {
      return finished ? 'bytes' : settings.decoding;
    },
    get envelope() {
      return finished ? false : settings.envelope;
    },
    async transform(body, response) {
      if (finished) return finished.data;
      const data = await checkResponse(attempt, body);
      return settings.transform ? settings.transform(data, response) : data;
    },
  };
  return { ...attempt, baseUrl, settings: scripted, config: { ...config, fetch } };
}

function withScriptedRun(attempt: Attempt, responder: Responder): Attempt {
  async function run(): Promise<unknown> {
    const reply = await replyTo({ attempt }, responder);
    if ('data' in reply) return reply.data;
    if ('status' in reply && responseOf(reply).ok) return checkResponse(attempt, reply.body);
    throw failureOf(reply, attempt.clock.now());
  }
  return { ...attempt, settings: { ...attempt.settings, response: undefined, run } };
}
