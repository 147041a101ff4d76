import type { Args } from '../../endpoint/http-options.ts';
import type { Route } from '../../endpoint/route.ts';
import { isSchema } from '../../endpoint/schema.ts';
import { amend, toRequestError } from '../../errors/request-error.ts';
import { withVerdict } from '../../errors/session-verdict.ts';
import type { Attempt } from '../source.ts';
import { prepare } from './build/prepare.ts';
import type { HttpCall, Reply } from './call.ts';
import { readReply } from './read/reply.ts';
import { intercept } from './send/intercept.ts';
import { transmit } from './send/transport.ts';

/** The attempt as the steps of the pipeline read it. */
export function callFor(attempt: Attempt, route: Route, args: Args): HttpCall {
  const { endpoint, settings, key, baseUrl, config, signal, clock, memory, authorize, redact, onSend } = attempt;
  const { declaration } = endpoint;
  const usesBody = declaration.response || declaration.transform !== undefined || settings.decoding || settings.secret;
  return {
    key,
    baseUrl,
    config,
    signal,
    clock,
    memory,
    authorize,
    redact,
    onSend,
    endpoint: endpoint.name,
    kind: endpoint.kind,
    attempt: attempt.number,
    options: settings,
    headers: isSchema(settings.headers) ? undefined : settings.headers,
    validators: attempt.previous.validators,
    needsData: endpoint.kind === 'query' || !!usesBody,
    trail: {},
    route,
    args,
    onProgress: (progress) => attempt.tell({ type: 'PROGRESS', progress }),
  };
}

/** Builds the request, sends it and reads the response. Every failure rejects with a `RequestError`. */
export async function sendAttempt(attempt: Attempt, route: Route, args: Args): Promise<Reply> {
  const { endpoint, config, clock } = attempt;
  const call = callFor(attempt, route, args);
  try {
    const startedAt = clock.now();
    const prepared = await prepare(call);
    const answer = config.interceptors?.length ? intercept(call, prepared, startedAt) : transmit(call, prepared);
    return await readReply(call, prepared, await answer);
  } catch (thrown) {
    const error = toRequestError(endpoint.name, thrown);
    throw call.trail.lostCredential ? withVerdict(amend(error, {}), 'unrelated') : error;
  }
}
