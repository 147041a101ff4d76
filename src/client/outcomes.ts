import { failure, type RequestError } from '../errors/request-error.ts';
import { outcomeAction } from '../store/actions.ts';
import { emit, type Core } from './core.ts';
import { awaitsFinalAnswer, isWanted, showsData, type Entry, type Interest, type Live } from './entry.ts';

export function cancellation({ endpoint }: Pick<Entry, 'endpoint'>): RequestError {
  return failure(endpoint.name, 'cancelled', 'the request was cancelled.');
}

/** Tells of the end of a request or of a round of its poll: to the store, then to callers and watchers. */
export function concludeRound(core: Core, entry: Entry, live: Live, hasStopped: boolean, isNewFailure: boolean): void {
  const { answered, failure: failed } = live;
  const hasFailed = !!failed && isNewFailure && failed.error.kind !== 'cancelled';
  if (!answered && !hasFailed && !hasStopped) return;
  live.answered = false;
  if (hasStopped) live.scratch = {};
  if (failed) entry.stale = true;

  const { data, state } = entry;
  const told: Interest[] = [];
  for (const caller of live.callers) {
    const { poll } = caller.settings;
    const waitsOn = !hasStopped && !caller.passive && state.status !== 'error' && poll && poll.until;
    if (waitsOn && (!answered || awaitsFinalAnswer(caller.settings, data))) continue;
    live.callers.delete(caller);
    told.push(caller);
  }
  if (answered || hasFailed) {
    const call = entry.settings.secret ? { ...entry, args: undefined } : entry;
    core.sync.announce(
      answered
        ? outcomeAction('succeeded', call, showsData(entry.settings) ? data : undefined)
        : outcomeAction('failed', call, state.error),
    );
    entry.watchers?.forEach((watcher) => (watcher.onSuccess ?? watcher.onError) && told.push(watcher));
  }

  if (told.length > 0) {
    const error = answered ? undefined : (failed?.error ?? cancellation(entry));
    core.sync.afterFlush(() => {
      for (const interest of told)
        core.guard(() => (error ? interest.onError?.(error) : interest.onSuccess?.(data)), entry);
    });
  }
  emit(core, 'settled', entry, answered ? 'succeeded' : hasFailed ? 'failed' : 'cancelled');
  if (!hasStopped && !isWanted(entry))
    core.send(entry, { type: 'CANCEL', error: state.status === 'error' ? failed?.source : undefined });
}
