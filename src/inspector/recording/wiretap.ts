import type { Interceptor } from '../../endpoint/http-options.ts';
import { RequestError } from '../../errors/request-error.ts';
import type { Entry } from '../../features/feature.ts';
import { streams } from '../../features/streams/index.ts';
import { mapLeaves } from '../../platform/plain.ts';
import { networkFailed } from '../../sources/http/failures.ts';
import { traceAttempts, type Trace } from '../../sources/http/observe/trace.ts';
import type { InnerContext } from '../../sources/http/send/intercept.ts';
import { planOf } from '../../sources/stream/plan.ts';
import { redact } from './names.ts';
import type { Recorder } from './recorder.ts';
import type { Exchange, Step } from './recording.ts';

const maxBodyLength = 10_000;
const failedOnPurpose = 'The inspector failed this attempt. It was not sent.';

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

export function createWiretap({ host, history, roster, touch }: Recorder): Wiretap {
  const doomed = new Set<unknown>();
  let isOffline = false;

  const scrub = (exchange: Exchange): Exchange =>
    mapLeaves(exchange, (value) => (typeof value === 'string' ? redact(host, value) : value));

  /** Throws while the client is offline. Gives whether this attempt is the one to fail. */
  function isDoomed(key: string): boolean {
    if (isOffline) networkFailed(new TypeError('the inspector has taken the client offline.'));
    const entry = host.cache.get(key);
    return !!entry && doomed.delete(markOf(entry));
  }

  const sabotage: Interceptor = (request, next, { key }) =>
    isDoomed(key) ? new Response(failedOnPurpose, { status: 503 }) : next(request);

  function attemptUnderWay(key: string): Step | [] {
    const member = roster.byKey(key);
    const step = member && history.latest(member.id);
    return step?.attempt ? step : [];
  }

  const tap: Interceptor = (sent, next, context) => {
    const { call, chain } = (context as InnerContext).exchange();
    const member = roster.byKey(context.key);
    const carried = member?.entry?.settings.carries;
    const steps = call.signal.aborted ? [] : [context.key, ...(carried ?? [])].flatMap(attemptUnderWay);
    function keep({ request, response, failure, timings }: Trace): void {
      const exchange = scrub({ request, response, failure, timings });
      for (const step of steps) Object.assign(step, { exchange, batchSize: carried?.length });
      touch();
    }
    const isSecret = member?.entry?.settings.secret ?? !member?.entry;
    const trace = traceAttempts({
      maxBodyLength: isSecret ? 0 : maxBodyLength,
      onStart: keep,
      onOpen: keep,
      onEnd: keep,
    });
    // After the tracer, so that a failure that was asked for is recorded like any other.
    function sendOn(request: Request): Promise<Response> {
      chain.push(sabotage);
      return next(request);
    }
    return trace(sent, sendOn, context);
  };

  function setOffline(wanted: boolean): void {
    if (wanted === isOffline) return;
    isOffline = wanted;
    if (isOffline) for (const entry of host.cache.entries()) host.use(streams).connectionOf(entry)?.cut();
    if (host.environment.isOnline()) host.requests.broadcast('RECONNECTED');
    touch();
  }

  return {
    setOffline,
    isOffline: () => isOffline,
    willFail: (entry) => doomed.has(markOf(entry)),
    setWillFail(entry, willFail) {
      doomed[willFail ? 'add' : 'delete'](markOf(entry));
      touch();
    },
    start() {
      const detach = host.attach({
        isOffline: () => isOffline,
        attempt(attempt, next) {
          const { config, endpoint, key } = attempt;
          // No interceptor sees a socket or an iterable.
          if (endpoint.kind === 'stream' && planOf(attempt).transport !== 'http' && isDoomed(key)) {
            throw new RequestError({ kind: 'network', message: failedOnPurpose });
          }
          // Nor does one see a single call of a batch.
          if (attempt.settings.batch && !isOffline && isDoomed(key)) {
            throw new RequestError({ kind: 'http', status: 503, retryable: true, message: failedOnPurpose });
          }
          return next({ ...attempt, config: { ...config, interceptors: [...(config.interceptors ?? []), tap] } });
        },
        // The answer that brought a token was recorded before the session could know the token.
        userLeaving() {
          for (const step of history.steps) step.exchange &&= scrub(step.exchange);
        },
      });
      return () => {
        detach();
        doomed.clear();
        setOffline(false);
      };
    },
  };
}
