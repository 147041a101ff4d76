import type { Core } from '../client/core.ts';
import type { Entry, Settings, Target } from '../client/entry.ts';
import type { Endpoint } from '../endpoint/endpoint.ts';
import { conform } from '../endpoint/schema.ts';
import { toRequestError } from '../errors/request-error.ts';
import { statusFailure } from '../sources/http/failures.ts';
import type { InnerContext } from '../sources/http/send/intercept.ts';
import type { Interceptor } from '../endpoint/http-options.ts';
import type { Clock } from '../platform/clock.ts';
import { errorOf, responseOf, type Reply } from './reply.ts';

/** An attempt that wants a reply. */
export interface Arrival {
  entry: Entry;
  signal: AbortSignal;
  clock: Clock;
  /** Absent for a `run` endpoint. */
  request?: Request;
}

/** What stands in for the server. */
export interface Responder {
  knows(endpoint: Endpoint): boolean;
  respond(arrival: Arrival): Promise<Reply>;
}

/** Puts the responder where the client's network was: after its interceptors, and in place of a scripted `run`. */
export function connect(core: Core, responder: Responder): void {
  const { options, clock } = core;
  /** The entries whose present attempt was answered with finished data. */
  const finished = new WeakMap<Entry, { data: unknown }>();
  const entryAt = (key: string): Entry => core.entries.get(key) as Entry;

  // `fetch` alone is not told which endpoint it serves, so each attempt gets one of its own.
  const divert: Interceptor = (first, next, context) => {
    const { call } = (context as InnerContext).exchange();
    const entry = entryAt(call.key);
    finished.delete(entry);

    async function fetch(request: Request): Promise<Response> {
      const reply = await responder.respond({ entry, request, clock, signal: call.signal });
      if ('error' in reply) throw errorOf(reply);
      if ('status' in reply) return responseOf(reply);
      finished.set(entry, reply);
      call.options = { ...call.options, envelope: false, decoding: 'bytes' };
      return responseOf({ status: 200, body: reply.data });
    }

    call.config = { ...call.config, fetch: (request) => fetch(request).catch(rethrowFor(call.endpoint)) };
    return next(first);
  };

  function scriptable({ key, endpoint, settings }: Target): Settings {
    const { response: schema } = settings;
    const check = (data: unknown): unknown => (schema ? conform(endpoint.name, 'response', schema, data) : data);
    const unchecked = { ...settings, response: undefined };

    if (!settings.run) {
      return {
        ...unchecked,
        async transform(body, response) {
          const reply = finished.get(entryAt(key));
          if (reply) return reply.data;
          const data = await check(body);
          return settings.transform ? settings.transform(data, response) : data;
        },
      };
    }
    return {
      ...unchecked,
      async run(args, context) {
        if (!responder.knows(endpoint)) return check(await settings.run?.(args, context));
        const reply = await responder.respond({ entry: entryAt(key), clock, signal: context.signal });
        if ('error' in reply) throw errorOf(reply);
        if ('data' in reply) return reply.data;
        const { ok, status, headers } = responseOf(reply);
        if (ok) return check(reply.body);
        throw statusFailure({ status, headers, url: '', bytes: new Uint8Array() }, reply.body, clock.now());
      },
    };
  }

  options.baseUrl ??= 'https://api.test';
  options.interceptors = [divert, ...(options.interceptors ?? [])];
  adjustSettings(core, scriptable);
}

/** Gives every later call the settings that `adjust` makes of its own. */
export function adjustSettings(core: Core, adjust: (target: Target) => Settings): void {
  const resolve = core.target.bind(core);
  core.target = (...call) => {
    const target = resolve(...call);
    return { ...target, settings: adjust(target) };
  };
}

/** A throw from `fetch` would pass for a network failure and be retried, which hides a bug in a script. */
function rethrowFor(endpoint: string): (thrown: unknown) => never {
  return (thrown) => {
    throw toRequestError(endpoint, thrown);
  };
}
