import type { SnapshotFrom } from 'xstate';
import type { requestMachine } from '../../machines/request.ts';
import type { Entry, Phase } from '../cache/entry.ts';
import type { AnyEndpoint } from '../endpoint/endpoint.ts';
import type { Progress } from '../endpoint/http-options.ts';
import { showsData } from '../endpoint/settings.ts';
import { joinTags, noTags, tagsFor, tagsWithoutData, type Subject } from '../endpoint/tags.ts';
import { RequestError, toRequestError, type ErrorData } from '../errors/request-error.ts';
import { outcomeAction } from '../store/actions.ts';
import type { Status } from '../store/request-state.ts';
import type { Interest } from './demand.ts';
import { cancellation } from './failures.ts';
import type { RequestParts, Verdict } from './job.ts';
import { awaitsFinalAnswer } from './polls.ts';
import type { Ending } from './services.ts';

export type Snapshot = SnapshotFrom<typeof requestMachine>;

/** The end of a request or of one round of a poll, with all that is to be told of it. */
interface Conclusion {
  readonly ending: Ending;
  /** Whether the server may have acted on a write that did not succeed. */
  readonly mayBeApplied: boolean;
  readonly data: unknown;
  readonly shownError: ErrorData | undefined;
  /** One for each caller and watcher who hears of it. */
  readonly notices: readonly (() => unknown)[];
  /** Tells the caller of a write that `awaitRefetches`. It stays a caller until then, so it can still be cancelled. */
  readonly afterRefetches: (() => void) | undefined;
  /** The callers who have their outcome, and so have left. */
  readonly departed: readonly Interest[];
}

/** Whether the chart is in `idle`, `success` or `error`. */
export const isAtRest = ({ value }: Snapshot): boolean => value === 'idle' || value === 'success' || value === 'error';

/**
 * Carries one step of the chart out into the client, always in this order. Gives the callers who have left.
 * The cache has the step's data already: it is written before the chart is told, because guards ask about it.
 */
export function finishStep(parts: RequestParts, snapshot: Snapshot, verdict: Verdict): readonly Interest[] {
  const { services, entry } = parts;
  const { scheduler, features, store, guard } = services;

  // 1. Commit: the entry takes on the chart's status.
  const conclusion = commit(parts, snapshot, verdict);

  let invalidated: readonly Entry[] = [];
  scheduler.deferWaking(() => {
    if (!conclusion) return;
    // 2. Views: features update what they show, as by lifting a write's optimistic layers or moving its queue on.
    const staleForFeatures = features.settled(entry, conclusion.ending, conclusion.mayBeApplied);
    // 3. Invalidations: all at once, so that an entry that is named twice is refetched once.
    const stale = [...staleForFeatures, ...declaredInvalidations(parts, conclusion)];
    if (stale.length > 0) invalidated = services.invalidateAfterWrite(entry, stale, !conclusion.afterRefetches);
    // 4. Waking: when this callback returns, the requests that waited for this one go.
  });
  if (!conclusion) return [];

  // 5. Store: the flush writes the rows that have changed, and then dispatches this action.
  if (conclusion.ending !== 'cancelled') store.announce(actionFor(entry, conclusion));
  // 6. Callers: last, so that the store already shows what they are told.
  for (const notice of conclusion.notices) store.afterFlush(() => guard(notice, entry));
  if (conclusion.afterRefetches) services.afterRequests(invalidated, conclusion.afterRefetches);
  return conclusion.departed;
}

function commit(parts: RequestParts, snapshot: Snapshot, verdict: Verdict): Conclusion | undefined {
  const { services, entry, failures, attempts, scheduled } = parts;
  const { attempt, error, nextAttemptAt, progress } = snapshot.context;
  const status = statusOf(snapshot, entry);
  const isNewFailure = failures.present(status === 'loading' ? undefined : error);
  const hasStopped = isAtRest(snapshot);

  let ending: Ending | undefined;
  if (verdict === 'deliver-answer') ending = 'succeeded';
  else if (isNewFailure && (status === 'error' || status === 'polling')) ending = recordFailure(parts);
  else if (verdict === 'dismiss-callers' && hasStopped) ending = 'cancelled';

  const conclusion = ending && conclude(parts, snapshot, ending, hasStopped || status === 'error');
  if (ending === 'succeeded' || hasStopped) attempts.forgetRequest();
  const phase: Phase = {
    status,
    error: failures.current?.shown,
    attempt,
    nextAttemptAt,
    progress: progress as Progress | undefined,
  };
  services.cache.show(entry, phase);
  services.scheduler.follow(scheduled);
  return conclusion;
}

/** The status that the app sees for a state of the chart. */
function statusOf(snapshot: Snapshot, entry: Entry): Status {
  const { value } = snapshot;
  if (typeof value === 'string') return value === 'undoing' ? 'loading' : (value as Status);
  if (typeof value.active === 'string') return value.active as Status;
  // A stream's chart has the states `connection.loading` and `connection.streaming`.
  if ('connection' in value.active) return value.active.connection as Status;
  // What is left is `active.polling`. A poll that has had no answer yet has only its failure to show between rounds.
  return entry.updatedAt === undefined ? 'error' : 'polling';
}

/** Marks the entry as failed, with the tags by which a later write can have it refetched. */
function recordFailure({ services, entry, attempts, failures }: RequestParts): Ending {
  const { endpoint, settings, args, updatedAt } = entry;
  const own = updatedAt === undefined ? tagsWithoutData(settings.provides, args) : noTags;
  const tags = endpoint.kind === 'query' ? joinTags(own, attempts.stepTags) : noTags;
  services.cache.write(entry, { origin: 'failure', tags });
  // A chain fails with a `cancelled` error if one of its steps was cancelled. That is not announced as a failure.
  return failures.current?.error.kind === 'cancelled' ? 'cancelled' : 'failed';
}

/** Works out who is told what. `isFinal`: every caller is told, even one whose `poll.until` does not hold yet. */
function conclude(parts: RequestParts, snapshot: Snapshot, ending: Ending, isFinal: boolean): Conclusion {
  const { entry, demand, failures } = parts;
  const { data } = entry;
  const error = ending === 'succeeded' ? undefined : errorOf(parts, snapshot);
  const tell = (interest: Interest): unknown => (error ? interest.onError?.(error) : interest.onSuccess?.(data));
  const notices = ending === 'failed' ? noticesForClient(parts) : [];
  const departed: Interest[] = [];
  let afterRefetches: Conclusion['afterRefetches'];

  for (const interest of demand.all()) {
    if (interest.role === 'watcher') {
      const hasCallbacks = interest.onSuccess ?? interest.onError;
      // The watcher may leave before the flush.
      if (hasCallbacks && ending !== 'cancelled') notices.push(() => demand.has(interest) && tell(interest));
      continue;
    }
    if (ending === 'succeeded' && entry.settings.awaitRefetches) {
      afterRefetches = () => {
        if (demand.delete(interest)) tell(interest);
        // With its caller gone, this lets go of the entry.
        parts.scheduled.wake();
      };
      continue;
    }
    try {
      if (!isFinal && waitsForLaterRound(interest, ending, data)) continue;
      notices.push(() => tell(interest));
    } catch (thrown) {
      notices.push(() => interest.onError?.(toRequestError(entry.endpoint.name, thrown)));
    }
    demand.delete(interest);
    departed.push(interest);
  }
  const mayBeApplied = !!parts.attempts.memory.mayBeApplied;
  return { ending, mayBeApplied, data, shownError: failures.current?.shown, notices, afterRefetches, departed };
}

/** The call of the client's `onError`, unless only chains wanted the request: each of those then fails or recovers. */
function noticesForClient({
  services: { onError },
  entry,
  demand,
  failures,
  scheduled,
}: RequestParts): (() => unknown)[] {
  const isOnlyStep = demand.isWanted && !demand.some(({ isPassive, settings }) => !isPassive && !settings.isStep);
  if (!onError || !failures.current || isOnlyStep) return [];
  const { secret, meta } = scheduled.settings();
  // Such a handler often logs, so it gets no more of a secret endpoint's answer than the store does.
  const error = secret ? new RequestError(failures.current.shown) : failures.current.error;
  return [() => onError(error, { endpoint: entry.endpoint as AnyEndpoint, meta })];
}

function errorOf({ entry, failures }: RequestParts, { context: { cancelledBecause } }: Snapshot): RequestError {
  if (failures.current) return failures.current.error;
  return cancelledBecause ? new RequestError(cancelledBecause as ErrorData) : cancellation(entry);
}

/** A caller whose poll has an `until` stays through failed rounds, and through answers for which it does not hold. */
function waitsForLaterRound({ isPassive, settings: { poll } }: Interest, ending: Ending, data: unknown): boolean {
  if (isPassive || !poll || !poll.until) return false;
  return ending !== 'succeeded' || awaitsFinalAnswer(poll, data);
}

/** The tags that a mutation `invalidates`, if it has succeeded or may have been applied all the same. */
function declaredInvalidations({ services, entry }: RequestParts, conclusion: Conclusion): readonly Subject[] {
  const { ending, mayBeApplied, data } = conclusion;
  const { invalidates } = entry.settings;
  if (!invalidates) return noTags;
  if (ending !== 'succeeded') return mayBeApplied ? tagsWithoutData(invalidates, entry.args) : noTags;
  return services.guard(() => tagsFor(invalidates, { args: entry.args, data }), entry) ?? noTags;
}

function actionFor(
  { endpoint, key, args, settings }: Entry,
  { ending, data, shownError }: Conclusion,
): ReturnType<typeof outcomeAction> {
  const call = { endpoint, key, args: settings.secret ? undefined : args };
  if (ending === 'failed') return outcomeAction('failed', call, shownError);
  return outcomeAction('succeeded', call, showsData(settings) ? data : undefined);
}
