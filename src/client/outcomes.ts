import { failure, toRequestError, type RequestError } from '../errors/request-error.ts';
import { outcomeAction } from '../store/actions.ts';
import { emit, type Core } from './core.ts';
import {
  awaitsFinalAnswer,
  isAtRest,
  isWanted,
  showsData,
  type Caller,
  type Entry,
  type Interest,
  type Live,
} from './entry.ts';

export function cancellation({ endpoint }: Pick<Entry, 'endpoint'>): RequestError {
  return failure(endpoint.name, 'cancelled', 'the request was cancelled.');
}

/** Stops a request that nobody wants. A poll that has had no answer keeps its failure. */
export function abandon(core: Core, entry: Entry): void {
  const error = entry.state.status === 'error' ? entry.live?.failure?.source : undefined;
  if (!isAtRest(entry)) core.send(entry, { type: 'CANCEL', error });
}

/** Whether a caller stays for a later round of the poll. One whose `until` throws is rejected. */
function waitsOn(core: Core, entry: Entry, caller: Caller, isAnswered: boolean): boolean {
  const { poll } = caller.settings;
  if (caller.passive || !poll || !poll.until || entry.state.status === 'error') return false;
  try {
    return !isAnswered || awaitsFinalAnswer(caller.settings, entry.data);
  } catch (thrown) {
    core.sync.afterFlush(() => caller.onError(toRequestError(entry.endpoint.name, thrown)));
    return false;
  }
}

function announce(core: Core, entry: Entry, isAnswered: boolean): void {
  const call = entry.settings.secret ? { ...entry, args: undefined } : entry;
  const data = showsData(entry.settings) ? entry.data : undefined;
  core.sync.announce(
    isAnswered ? outcomeAction('succeeded', call, data) : outcomeAction('failed', call, entry.state.error),
  );
}

/** Tells of the end of a request or of a round of its poll: to the store, then to callers and watchers. */
export function concludeRound(core: Core, entry: Entry, live: Live, hasStopped: boolean, isNewFailure: boolean): void {
  const { answered = false, failure: failed } = live;
  const hasFailed = !!failed && isNewFailure && failed.error.kind !== 'cancelled';
  if (!answered && !hasFailed && !hasStopped) return;
  live.answered = false;
  if (hasStopped) live.scratch = {};
  if (failed) entry.stale = true;

  const told: Interest[] = [];
  for (const caller of live.callers) {
    if (!hasStopped && waitsOn(core, entry, caller, answered)) continue;
    live.callers.delete(caller);
    told.push(caller);
  }
  if (answered || hasFailed) {
    announce(core, entry, answered);
    for (const watcher of entry.watchers ?? []) if (watcher.onSuccess ?? watcher.onError) told.push(watcher);
  }

  if (told.length > 0) {
    const { data } = entry;
    const error = answered ? undefined : (failed?.error ?? cancellation(entry));
    const tell = (interest: Interest): void => (error ? interest.onError?.(error) : interest.onSuccess?.(data));
    core.sync.afterFlush(() => told.forEach((interest) => core.guard(() => tell(interest), entry)));
  }
  emit(core, 'settled', entry, answered ? 'succeeded' : hasFailed ? 'failed' : 'cancelled');
  if (!isWanted(entry)) abandon(core, entry);
}
