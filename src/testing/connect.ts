import type { Endpoint } from '../endpoint/endpoint.ts';
import type { Settings } from '../endpoint/settings.ts';
import { toRequestError } from '../errors/request-error.ts';
import type { Attempt, Host } from '../features/feature.ts';
import { checkResponse } from '../sources/answer.ts';
import { statusFailure } from '../sources/http/failures.ts';
import { errorOf, responseOf, type Reply } from './reply.ts';

/** An attempt that wants a reply. */
export interface Arrival {
  attempt: Attempt;
  /** Absent for a `run` endpoint. */
  request?: Request;
}

/** What stands in for the server. */
export interface Responder {
  knows(endpoint: Endpoint): boolean;
  respond(arrival: Arrival): Promise<Reply>;
}

/** Puts the responder where the client's network was: after its interceptors, and in place of a scripted `run`. */
export function connect(host: Host, responder: Responder): void {
  host.attach({
    attempt(attempt, next) {
      if (attempt.endpoint.route) return next(withScriptedFetch(attempt, responder));
      return next(responder.knows(attempt.endpoint as Endpoint) ? withScriptedRun(attempt, responder) : attempt);
    },
  });
}

function withScriptedFetch(attempt: Attempt, responder: Responder): Attempt {
  const { settings, config, endpoint, baseUrl = 'https://api.test' } = attempt;
  /** A reply of the form `{ data }`. Interceptors see it as a response, but it is not decoded, checked or transformed. */
  let finished: { data: unknown } | undefined;

  async function answer(request: Request): Promise<Response> {
    const reply = await responder.respond({ attempt, request });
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
    const reply = await responder.respond({ attempt });
    if ('error' in reply) throw errorOf(reply);
    if ('data' in reply) return reply.data;
    const { ok, status, headers } = responseOf(reply);
    if (ok) return checkResponse(attempt, reply.body);
    throw statusFailure({ status, headers, url: '', bytes: new Uint8Array() }, reply.body, attempt.clock.now());
  }
  return { ...attempt, settings: { ...attempt.settings, response: undefined, run } };
}
