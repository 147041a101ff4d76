import { on } from '../../client/core.ts';
import type { Entry } from '../../client/entry.ts';
import { revalidate } from '../../client/revalidation.ts';
import { networkFailed } from '../../sources/http/failures.ts';
import type { InnerContext } from '../../sources/http/send/intercept.ts';
import type { Interceptor } from '../../endpoint/http-options.ts';
import { traceAttempts, type Trace } from '../../sources/http/observe/trace.ts';
import { mapLeaves } from '../../platform/plain.ts';
import { redact } from './names.ts';
import type { Recorder } from './recorder.ts';
import type { Exchange } from './recording.ts';

const maxBodyLength = 10_000;

/** Records what attempts send and get, and makes them fail when told to. */
export interface Wiretap {
  /** Returns the function that puts the client back as it was. */
  start(): () => void;
  isOffline(): boolean;
  setOffline(isOffline: boolean): void;
  willFail(entry: Entry): boolean;
  setWillFail(entry: Entry, willFail: boolean): void;
}

/** Each call of a mutation is a new entry, so its next attempt is its endpoint's. */
const markOf = ({ endpoint, key }: Entry): unknown => (endpoint.kind === 'mutation' ? endpoint : key);

export function createWiretap({ core, history, roster, touch }: Recorder): Wiretap {
  const doomed = new Set<unknown>();
  let restoreEnvironment: (() => void) | undefined;

  const scrub = (exchange: Exchange): Exchange =>
    mapLeaves(exchange, (value) => (typeof value === 'string' ? redact(core, value) : value));

  const sabotage: Interceptor = (request, next, { key }) => {
    if (restoreEnvironment) networkFailed(new TypeError('the inspector has taken the client offline.'));
    const entry = core.entries.get(key);
    if (!entry || !doomed.delete(markOf(entry))) return next(request);
    return new Response('The inspector failed this attempt. It was not sent.', { status: 503 });
  };

  const tap: Interceptor = (sent, next, context) => {
    const { call, chain } = (context as InnerContext).exchange();
    const member = roster.byKey(context.key);
    const step = member && !call.signal.aborted ? history.latest(member.id) : undefined;
    function keep({ request, response, failure, timings }: Trace): void {
      if (step?.attempt) step.exchange = scrub({ request, response, failure, timings });
      touch();
    }
    const isSecret = member?.entry?.settings.secret ?? !member?.entry;
    const trace = traceAttempts({ maxBodyLength: isSecret ? 0 : maxBodyLength, onStart: keep, onEnd: keep });
    // After the tracer, so that a failure that was asked for is recorded like any other.
    return trace(sent, (request) => (chain.push(sabotage), next(request)), context);
  };

  function setOffline(isOffline: boolean): void {
    if (isOffline === !!restoreEnvironment) return;
    const real = core.environment;
    if (isOffline) {
      core.environment = {
        isOnline: () => !restoreEnvironment && real.isOnline(),
        isVisible: () => real.isVisible(),
        subscribe: (listener) => real.subscribe(listener),
      };
      restoreEnvironment = () => (core.environment = real);
    } else {
      restoreEnvironment?.();
      restoreEnvironment = undefined;
      if (!core.disposed && core.environment.isOnline()) revalidate(core, 'reconnect');
    }
    touch();
  }

  return {
    setOffline,
    isOffline: () => !!restoreEnvironment,
    willFail: (entry) => doomed.has(markOf(entry)),
    setWillFail(entry, willFail) {
      doomed[willFail ? 'add' : 'delete'](markOf(entry));
      touch();
    },
    start() {
      core.options.interceptors = [...(core.options.interceptors ?? []), tap];
      // The answer that brought a token was recorded before the session could know the token.
      const stopScrubbing = on(core, 'reset', () => {
        for (const step of history.steps) step.exchange &&= scrub(step.exchange);
      });
      return () => {
        core.options.interceptors = core.options.interceptors?.filter((each) => each !== tap);
        stopScrubbing();
        doomed.clear();
        setOffline(false);
      };
    },
  };
}
