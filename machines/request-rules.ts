import { assign, fromCallback, fromPromise, raise, setup, type EventObject } from 'xstate';
import { backoff } from './backoff.ts';
import type { Failure, Job, Transferred } from './job.ts';
import type { RequestEvent } from './request-events.ts';

export interface RequestContext {
  job: Job;
  /** The number of the attempt that is under way, or of the last one. Counted from 1. */
  attempt: number;
  /** How many backoffs the request has waited out. A replay with a new token is an attempt, but not a retry. */
  retries: number;
  /** Whether the last attempt was a replay with a new token. */
  replayed: boolean;
  /** Whether this request has already begun a new attempt because the app set a value by hand. */
  restartedForValue?: boolean;
  /** Whether someone asked for an answer while a chain's steps were being undone. */
  askedAgain?: boolean;
  /** The failure that the entry shows. */
  error?: Failure;
  /** Why the request was cancelled. Callers are told, but the entry shows no error. */
  cancelledBecause?: Failure;
  nextAttemptAt?: number;
  progress?: Transferred;
  /** When the last round of a poll ended. The poll's interval counts from then. */
  roundEndedAt?: number;
  /** When a stream's present connection opened. */
  openedAt?: number;
  /** How often a stream has been reopened with a new token since it last had a connection that lasted. */
  quickReplays?: number;
}

/** The longest `Retry-After` that is obeyed in full. */
const longestRetryAfter = 300_000;

export function waitAskedByServer(error: Failure | undefined): number {
  return Math.min(error?.retryAfter ?? 0, longestRetryAfter);
}

/** The failure in an event that always has one: `FAILED`, or the error event of an invoked actor. */
export function failureIn(event: EventObject): Failure {
  return (event as EventObject & { error: Failure }).error;
}

/**
 * Whether the refetch of an invalidated entry is put off until its pending writes have settled. An answer that came
 * sooner could already hold a row that one of those writes still shows as an optimistic layer, and the row would appear
 * twice. The last write to settle invalidates the entry again. A caller, or the app's own `invalidate`, does not wait.
 */
function waitsForWrites(job: Job, event: RequestEvent): boolean {
  const isAppsOwn = event.type === 'INVALIDATED' && !event.byWrite;
  return job.hasWritesUnderWay() && job.isInvalidated() && job.hasData() && !isAppsOwn && !job.hasCallers();
}

/** The meaning of each name in the request chart. */
export const requestRules = setup({
  types: {} as { context: RequestContext; events: RequestEvent; input: Job },

  actors: {
    attempt: fromCallback<EventObject, RequestContext>(({ input, sendBack }) =>
      input.job.attempt(input.attempt, sendBack),
    ),
    tokenRenewal: fromPromise<void, Job>(({ input }) => input.renewToken()),
    undo: fromPromise<void, Job>(({ input }) => input.undo()),
  },

  guards: {
    // Whether a request starts.
    isStaleForWatcher: ({ context: { job }, event }) => {
      if (event.type !== 'WATCHED' || (event.acceptsLastOutcome && job.hasOutcome())) return false;
      return !job.isFresh(event.staleTime) && !waitsForWrites(job, event);
    },
    refetchesOnFocus: ({ context: { job }, event }) =>
      job.isStaleForWatchers('refetchOnFocus') && !waitsForWrites(job, event),
    refetchesOnReconnect: ({ context: { job }, event }) =>
      job.isStaleForWatchers('refetchOnReconnect') && !waitsForWrites(job, event),
    refetchesNow: ({ context: { job }, event }) => job.isWanted() && !waitsForWrites(job, event),
    needsNewRound: ({ event }) => event.type === 'FETCH' && !event.onlyAwaitsPoll,

    // Whether it waits.
    isHeld: ({ context: { job } }) => job.isHeld(),
    // A queued request has an `error` only if it was queued because the device was offline.
    mayLeaveQueue: ({ context: { job, error } }) => !job.isHeld() && (!error || job.isOnline()),
    needsToken: ({ context: { job } }) => job.needsToken(),
    // A poll is not stopped for this, since its rounds bring answers during the writes anyway.
    stopsUntilWritesSettle: ({ context: { job }, event }) => waitsForWrites(job, event) && !job.isPolled(),

    // What data from elsewhere does to it.
    isCurrent: ({ context: { job } }) => job.isCurrent(),
    isFresh: ({ context: { job } }) => job.isFresh(job.policy().staleTime),
    isFreshAndUnsent: ({ context: { job, attempt } }) => attempt === 0 && job.isFresh(job.policy().staleTime),
    // A value that the app sets ends the request, unless the entry is invalidated: then its refetch is still wanted.
    isNotInvalidated: ({ context: { job } }) => !job.isInvalidated(),
    // An attempt that has begun is older than the value, so that refetch needs a new attempt. It gets only one, and a
    // later value ends it after all. Otherwise a stream of values would keep it loading for ever.
    restartsAfterValue: ({ context: { job, restartedForValue } }) =>
      job.isInvalidated() && job.hasAttemptBegun() && !restartedForValue,
    hasAttemptBegun: ({ context: { job } }) => job.hasAttemptBegun(),

    // What a failure leads to.
    tokenWasRejected: ({ context: { job, replayed }, event }) => {
      // After a redirect, the refusal may concern only the page that shows the result of the write.
      const isSafeToReplay = job.policy().isSafeToRepeat || !job.mayBeApplied();
      return event.type === 'FAILED' && !!event.tokenRejected && !replayed && isSafeToReplay;
    },
    networkIsDown: ({ context: { job }, event }) =>
      failureIn(event).kind === 'network' && job.policy().isSafeToRepeat && !job.isOnline(),
    mayRetry: ({ context: { job, retries }, event }) => {
      // A poll that has data needs no retry, because its next round is one.
      if (job.hasData() && job.isPolled()) return false;
      const { isSafeToRepeat, retryLimit } = job.policy();
      return isSafeToRepeat && retries < retryLimit && job.isTransient(failureIn(event));
    },
    pollSurvives: ({ context: { job }, event }) => job.isPolled() && job.isTransient(failureIn(event)),

    // Polling.
    isPolled: ({ context: { job } }) => job.isPolled(),
    isNotPolled: ({ context: { job } }) => !job.isPolled(),
    // Only a new poll counts, so that a render does not revive one that has failed, expired or been cancelled.
    hasNewPoll: ({ context: { job }, event }) => event.type === 'POLL_CHANGED' && event.isNew && job.isPolled(),
    mayPoll: ({ context: { job } }) => job.isVisible() || job.pollsWhenHidden(),
    // The last poller has left, and the remaining watchers have stale data that its next round would have replaced.
    pollLeftStaleData: ({ context: { job } }) => job.isWanted() && !job.isPolled() && !job.isCurrent(),

    // Whether it stops, and where.
    isWanted: ({ context: { job } }) => job.isWanted(),
    isUnwanted: ({ context: { job } }) => !job.isWanted(),
    isUnwantedWithoutData: ({ context: { job } }) => !job.isWanted() && !job.hasData(),
    carriesError: ({ event }) => event.type === 'CANCEL' && event.error !== undefined,
    hasUndo: ({ context: { job } }) => job.hasUndo(),
    isAskedAgain: ({ context }) => !!context.askedAgain,
    hasFailed: ({ context }) => context.error !== undefined,
    hasData: ({ context: { job } }) => job.hasData(),
  },

  actions: {
    startOver: assign({
      attempt: 0,
      retries: 0,
      replayed: false,
      restartedForValue: false,
      askedAgain: false,
      error: undefined,
      cancelledBecause: undefined,
      nextAttemptAt: undefined,
      progress: undefined,
    }),
    countAttempt: assign(({ context }) => ({ attempt: context.attempt + 1, error: undefined, progress: undefined })),
    noteProgress: assign(({ event }) => (event.type === 'PROGRESS' ? { progress: event.progress } : {})),
    forgetAttempts: assign({ attempt: 0 }),
    noteReplay: assign({ replayed: true }),
    noteRestartForValue: assign({ restartedForValue: true }),

    takeAsAnswer: raise({ type: 'ANSWERED' }),
    deliverAnswer: ({ context }) => context.job.deliverAnswer(),
    dismissCallers: ({ context }) => context.job.dismissCallers(),
    forgetEdits: ({ context }) => context.job.forgetEdits(),
    forgetSteps: ({ context }) => context.job.forgetSteps(),

    noteError: assign({ error: ({ event }) => failureIn(event) }),
    clearError: assign({ error: undefined }),
    noteCancel: assign(({ event }) => {
      const reason = 'error' in event ? event.error : undefined;
      const isFailure = reason?.kind !== 'cancelled';
      return { askedAgain: false, error: isFailure ? reason : undefined, cancelledBecause: reason };
    }),
    fetchAfterUndo: assign({ askedAgain: true }),
    forgetFetchAfterUndo: assign({ askedAgain: false }),

    planRetry: assign(({ context: { job, retries, error } }) => {
      const wait =
        error?.retryAfter === undefined
          ? (job.retryDelay(retries + 1, error as Failure) ?? backoff(retries + 1))
          : waitAskedByServer(error);
      return { retries: retries + 1, replayed: false, nextAttemptAt: job.now() + wait };
    }),
    noteRoundEnd: assign(({ context: { job, error }, event }) => {
      // A poll that begins on cached data takes the answer that brought the data as its last round.
      const beginsOnCachedData = event.type === 'POLL_CHANGED' && !error;
      return { roundEndedAt: job.now() - (beginsOnCachedData ? job.age() : 0) };
    }),
    planPoll: assign(({ context: { job, error, roundEndedAt = 0 } }) => {
      const now = job.now();
      const dueAt = roundEndedAt + Math.max(job.pollInterval(), waitAskedByServer(error));
      const clockWasSetBack = now < roundEndedAt;
      return { nextAttemptAt: dueAt > now && !clockWasSetBack ? dueAt : now };
    }),
    clearPlan: assign({ nextAttemptAt: undefined }),

    // The next two limits are timers and not `after`, because each can be moved while its state goes on:
    // progress restarts an attempt's timeout, and a watcher can change a poll's.
    startTimeout: ({ context: { job }, self }) => {
      const error = job.timedOut('attempt');
      job.startTimer('attempt', job.policy().timeout, () => self.send({ type: 'FAILED', error }));
    },
    stopTimeout: ({ context }) => context.job.stopTimer('attempt'),
    noteActive: ({ context }) => context.job.noteActive(),
    startPollDeadline: ({ context: { job }, self }) =>
      job.startTimer('poll', job.timeToPollDeadline(), () => self.send({ type: 'POLL_EXPIRED' })),
    stopPollDeadline: ({ context }) => context.job.stopTimer('poll'),
    notePollExpired: assign({ error: ({ context }) => context.job.timedOut('poll') }),
  },

  delays: {
    plannedWait: ({ context }) => (context.nextAttemptAt ?? 0) - context.job.now(),
    timeout: ({ context }) => context.job.policy().timeout,
  },
});
