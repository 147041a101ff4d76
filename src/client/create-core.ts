import { toObserver } from 'xstate';
import type { Endpoint } from '../endpoint/endpoint.ts';
import { createFingerprint } from '../endpoint/fingerprint.ts';
import { failure, toRequestError } from '../errors/request-error.ts';
import { systemClock } from '../platform/clock.ts';
import { browserEnvironment } from '../platform/environment.ts';
import { createSync } from '../store/sync.ts';
import { createAdmission } from './admission.ts';
import { collectGarbage } from './collector.ts';
import { on, type Core } from './core.ts';
import { fetchQuery, startMutation } from './callers.ts';
import { send } from './lifecycle.ts';
import { applyOptimisticEdits } from './optimistic.ts';
import type { ClientOptions } from './options.ts';
import { createQueues } from './queues.ts';
import { revalidate } from './revalidation.ts';
import { attachSessions } from './sessions.ts';
import { trackTags } from './tags.ts';
import { createTargeting } from './target.ts';

/** Turns a throw into a rejection, since a bad call must not throw at once. */
export function attemptCall<Data>(endpoint: Endpoint | undefined, start: () => Promise<unknown>): Promise<Data> {
  try {
    return start() as Promise<Data>;
  } catch (thrown) {
    return Promise.reject(toRequestError(String(endpoint?.name), thrown));
  }
}

/** For a promise that an event handler may ignore, because the failure is in the state too. Awaiting it still throws. */
export function ignorable<Data>(promise: Promise<Data>): Promise<Data> {
  promise.catch(() => {});
  return promise;
}

/** Puts the parts of a client together. The order is the one in which they hear of each event. */
export function createCore(options: ClientOptions): Core {
  const core = {
    options: { ...options },
    clock: options.clock ?? systemClock,
    environment: options.environment ?? browserEnvironment,
    sessions: new Map(),
    entries: new Map(),
    seeds: new Map(),
    namesakes: new Map(),
    holds: new Set(),
    invalidations: { count: 0, at: new Map() },
    epoch: 0,
    disposed: false,
    listeners: {},
    fingerprint: createFingerprint(),
    send: (entry, event) => send(core, entry, event),
    call: (target, signal) =>
      target.endpoint.kind === 'query' ? fetchQuery(core, target, signal) : startMutation(core, target, signal).outcome,
    report(error) {
      try {
        (options.report ?? console.error)(error);
      } catch (thrown) {
        console.error(thrown, error);
      }
    },
    guard(callback, call) {
      try {
        callback();
      } catch (thrown) {
        core.report(call ? toRequestError(call.endpoint.name, thrown) : thrown);
      }
    },
  } as Core;

  core.sync = createSync(core.guard, (endpoint, args) =>
    ignorable(attemptCall(endpoint, () => core.call(core.target(endpoint, args), undefined))),
  );
  core.target = createTargeting(core);
  core.wake = createAdmission(core);
  core.invalidate = trackTags(core);
  applyOptimisticEdits(core);
  core.queues = createQueues(core);
  collectGarbage(core);
  on(
    core,
    'disposed',
    core.environment.subscribe((change) => revalidate(core, change)),
  );
  if (options.inspect) on(core, 'inspection', toObserver(options.inspect).next ?? (() => {}));
  attachSessions(core);
  for (const plugin of options.plugins ?? []) {
    if (!plugin['~install']) {
      throw failure('createClient', 'request', 'a plugin must be called, as in `persistCache()`.');
    }
    plugin['~install'](core as never);
  }
  return core;
}
