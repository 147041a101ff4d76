import { failure, toRequestError, type RequestError } from '../errors/request-error.ts';
import { schedule } from '../platform/clock.ts';
import { emit, type Core } from './core.ts';
import { awaitsFinalAnswer, isFresh, isWanted, type Caller, type Entry, type Target } from './entry.ts';
import { noteThrown } from './failures.ts';
import { leave, open } from './interest.ts';
import { revive } from './lifecycle.ts';
import { cancellation } from './outcomes.ts';
import { missedDeadline } from './polls.ts';

/** The entry's next outcome. Send it an event next. */
export function awaitOutcome(
  core: Core,
  entry: Entry,
  interest: Pick<Caller, 'settings' | 'passive'>,
  signal?: AbortSignal,
): Promise<unknown> {
  const { kind, name } = entry.endpoint;
  const { callers } = revive(core, entry);
  const { poll } = interest.settings;
  // The chart's deadline is that of whoever began the poll, so one who joins it keeps their own.
  const patience = poll && !interest.passive && isWanted(entry) ? poll.timeout : undefined;

  return new Promise((resolve, reject) => {
    const finish = (settle: (value: unknown) => void) => (value: unknown) => {
      signal?.removeEventListener('abort', onAbort);
      stopTimer?.();
      if (kind === 'query' && !interest.passive && isWanted(entry)) leave(core, entry, caller);
      settle(value);
    };
    const caller: Caller = { ...interest, onSuccess: finish(resolve), onError: finish(reject) };

    function detach(error: RequestError): void {
      if (!callers.delete(caller)) return;
      if (kind === 'query') leave(core, entry, caller);
      else core.send(entry, { type: 'CANCEL' });
      core.sync.afterFlush(() => caller.onError(error));
    }
    const onAbort = (): void => detach(cancellation(entry));
    const stopTimer =
      patience === undefined
        ? undefined
        : schedule(
            core.clock,
            () => detach(failure(name, 'timeout', missedDeadline(patience), { retryable: false })),
            patience,
          );

    callers.add(caller);
    signal?.addEventListener('abort', onAbort);
  });
}

/** The query's data: fresh from the cache, or from the request that it joins or starts. */
export function fetchQuery(core: Core, target: Target, signal: AbortSignal | undefined): Promise<unknown> {
  if (signal?.aborted) throw cancellation(target);
  const entry = open(core, target);
  const { settings } = target;
  if (isFresh(entry, settings, core.clock.now()) && !awaitsFinalAnswer(settings, entry.data)) {
    const { data } = entry;
    emit(core, 'released', entry);
    return new Promise((resolve) => core.sync.afterFlush(() => resolve(data)));
  }

  entry.settings = settings;
  const outcome = awaitOutcome(core, entry, { settings }, signal);
  const joinsPoll = entry.state.status === 'polling' && settings.poll && settings.poll.until;
  if (!joinsPoll) core.send(entry, { type: 'FETCH' });
  return outcome;
}

/** Starts one call of a mutation. `follows` gives it another place in its queue than the last. */
export function startMutation(
  core: Core,
  target: Target,
  signal: AbortSignal | undefined,
  follows?: (other: Entry) => boolean,
): { entry: Entry; outcome: Promise<unknown> } {
  if (signal?.aborted) throw cancellation(target);
  const entry = open(core, target);
  const outcome = awaitOutcome(core, entry, { settings: entry.settings }, signal);
  try {
    core.queues.join(entry, follows);
    core.send(entry, { type: 'FETCH' });
  } catch (thrown) {
    core.send(entry, { type: 'CANCEL', error: noteThrown(entry, toRequestError(target.endpoint.name, thrown)) });
  }
  return { entry, outcome };
}
