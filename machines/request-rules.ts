import { assign, cancel, fromCallback, fromPromise, raise, setup, type EventObject } from 'xstate';
import { backoff } from './backoff.ts';
import type { AttemptEvent, Failure, Job, Transferred } from './job.ts';

export interface RequestContext {
  job: Job;
  /** The attempt on the wire, or the last one made. Counted from 1. */
  attempt: number;
  /** Backoffs taken. A replay with a new token is an attempt, but no retry. */
  retries: number;
  /** Whether the last attempt was such a replay. */
  replayed: boolean;
  /** Someone has asked for an answer while the last request was being undone. */
  askedAgain?: boolean;
  error?: Failure;
  nextAttemptAt?: number;
  progress?: Transferred;
}

export type RequestEvent =
  | AttemptEvent
  /** Someone wants an answer. A request that is under way serves them too. */
  | { type: 'FETCH' }
  /** Someone wants an answer from a request that starts now. */
  | { type: 'RESTART' }
  /** The data is fresh, and those who poll it have changed. */
  | { type: 'POLL' }
  | { type: 'RETRY_NOW' }
  /** What the request was waiting for may be over. */
  | { type: 'WAKE' }
  | { type: 'CANCEL'; error?: Failure };

/** The longest `Retry-After` that is obeyed in full. */
const longestRetryAfter = 300_000;

const askedWait = ({ retryAfter = 0 }: Partial<Failure> = {}): number => Math.min(retryAfter, longestRetryAfter);
const errorIn = (event: EventObject): Failure => (event as EventObject & { error: Failure }).error;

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
    isHeld: ({ context }) => context.job.isHeld(),
    mayGoOn: ({ context: { job, error } }) => !job.isHeld() && (!error || job.isOnline()),
    needsToken: ({ context }) => context.job.needsToken(),
    tokenWasRejected: ({ context, event }) => event.type === 'FAILED' && !!event.tokenRejected && !context.replayed,
    networkIsDown: ({ context: { job }, event }) =>
      errorIn(event).kind === 'network' && job.policy().repeatable && !job.isOnline(),
    mayRetry: ({ context, event }) => {
      const { repeatable, retry } = context.job.policy();
      // Once a poll has data, its next round is its retry.
      if (context.job.hasData() && context.job.isPolled()) return false;
      return repeatable && context.retries < retry.limit && context.job.isTransient(errorIn(event));
    },
    pollSurvives: ({ context, event }) => context.job.isPolled() && context.job.isTransient(errorIn(event)),
    isPolled: ({ context }) => context.job.isPolled(),
    isNotPolled: ({ context }) => !context.job.isPolled(),
    mayPoll: ({ context: { job } }) => job.isVisible() || job.pollsWhenHidden(),
    hasUndo: ({ context }) => context.job.hasUndo(),
    isAskedAgain: ({ context }) => !!context.askedAgain,
    hasFailed: ({ context }) => context.error !== undefined,
    hasData: ({ context }) => context.job.hasData(),
  },

  actions: {
    startOver: assign({
      attempt: 0,
      retries: 0,
      replayed: false,
      askedAgain: false,
      error: undefined,
      nextAttemptAt: undefined,
      progress: undefined,
    }),
    countAttempt: assign(({ context }) => ({ attempt: context.attempt + 1, error: undefined, progress: undefined })),
    noteProgress: assign(({ event }) => (event.type === 'PROGRESS' ? { progress: event.progress } : {})),
    noteCancel: assign({ askedAgain: false, error: ({ event }) => errorIn(event) }),
    noteReplay: assign({ replayed: true }),
    noteAsked: assign({ askedAgain: true }),
    noteUnasked: assign({ askedAgain: false }),
    forgetSteps: ({ context }) => context.job.forgetSteps(),
    noteError: assign({ error: ({ event }) => errorIn(event) }),
    noteDeadline: assign({ error: ({ context }) => context.job.timedOut('poll') }),
    clearError: assign({ error: undefined }),
    planRetry: assign(({ context: { job, retries, error } }) => {
      const { delay = backoff } = job.policy().retry;
      const wait = error?.retryAfter === undefined ? delay(retries + 1, error as Failure) : askedWait(error);
      return { retries: retries + 1, replayed: false, nextAttemptAt: job.now() + wait };
    }),
    planPoll: assign(({ context: { job, error } }) => ({
      nextAttemptAt: job.now() + Math.max(job.pollInterval(), askedWait(error)),
    })),
    clearPlan: assign({ nextAttemptAt: undefined }),
    // A delayed event rather than `after`, because progress has to restart it without restarting the attempt.
    startTimeout: raise(({ context }) => ({ type: 'FAILED', error: context.job.timedOut('attempt') }), {
      id: 'timeout',
      delay: 'timeout',
    }),
    stopTimeout: cancel('timeout'),
  },

  delays: {
    plannedWait: ({ context }) => (context.nextAttemptAt ?? 0) - context.job.now(),
    pollDeadline: ({ context }) => context.job.pollDeadline(),
    timeout: ({ context }) => context.job.policy().timeout,
  },
});
