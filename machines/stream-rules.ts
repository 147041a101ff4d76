import { assign } from 'xstate';
import { backoff } from './backoff.ts';
import type { Failure, Job } from './job.ts';
import { failureIn, requestRules, waitAskedByServer, type RequestContext } from './request-rules.ts';

/** What the stream chart asks besides the questions of a request. */
export interface StreamJob extends Job {
  /** The ms for which an open connection may stay silent. */
  idleTimeout(): number;
  /** The failure to show when it has been silent for that long. */
  fellSilent(): Failure;
  /** The wait in ms that the server has asked for with an event stream's `retry` field. */
  reopeningTime(): number | undefined;
  /** Has the entry drop what `reduce` has made. Without `reduce`, the last message stays on show until the next. */
  forgetMessages(): void;
}

/** A connection that has stayed open for this many ms was sound, however it ended. */
const soundLifetime = 10_000;

/** How many times in a row a server may send a first message and then reject its token. */
const mostQuickReplays = 3;

const jobOf = ({ job }: RequestContext): StreamJob => job as StreamJob;

/** Whether the connection that has just failed had lasted. One that timed out does not count: it may never have worked. */
function hadLasted({ job, openedAt }: RequestContext, error: Failure): boolean {
  return openedAt !== undefined && error.kind !== 'timeout' && job.now() - openedAt >= soundLifetime;
}

/** The meaning of each name in the stream chart. Those that it shares with the request chart are in request-rules.ts. */
export const streamRules = requestRules.extend({
  guards: {
    // Whether a new watcher opens the stream. One that is not safe to repeat is sent once, and then only by `RESTART`.
    opensForWatcher: ({ context: { job, attempt }, event }) =>
      job.policy().isSafeToRepeat || (attempt === 0 && event.type === 'WATCHED' && !event.wasThere),
    reopensAfterEnd: ({ context: { job }, event }) =>
      event.type === 'WATCHED' && !event.hasCompany && job.policy().isSafeToRepeat && !job.isFresh(event.staleTime),
    isSafeToRepeat: ({ context: { job } }) => job.policy().isSafeToRepeat,

    // What follows a failure.
    mayReplayWithNewToken: ({ context, event }) => {
      const { job, replayed, quickReplays = 0 } = context;
      if (event.type !== 'FAILED' || !event.tokenRejected) return false;
      if (!job.policy().isSafeToRepeat && job.mayBeApplied()) return false;
      return hadLasted(context, event.error) || (!replayed && quickReplays < mostQuickReplays);
    },
    mayReopen: ({ context, event }) => {
      const { isSafeToRepeat, retryLimit } = context.job.policy();
      const error = failureIn(event);
      const retries = hadLasted(context, error) ? 0 : context.retries;
      return isSafeToRepeat && retries < retryLimit && context.job.isTransient(error);
    },
  },

  actions: {
    forgetConnections: assign({ openedAt: undefined, quickReplays: 0 }),
    forgetMessages: ({ context }) => jobOf(context).forgetMessages(),
    noteOpening: assign({ openedAt: ({ context }) => context.job.now() }),
    // Opening alone does not end the backoff, because a failing server may accept each connection and then drop it.
    noteMessages: assign(({ event }) =>
      event.type === 'HEARD' && event.hasMessages ? { retries: 0, replayed: false } : {},
    ),
    noteLoss: assign(({ context, event }) => {
      const error = failureIn(event);
      const afresh = hadLasted(context, error) && { retries: 0, replayed: false, quickReplays: 0 };
      return { error, openedAt: undefined, ...afresh };
    }),
    countReplay: assign(({ context: { quickReplays = 0 } }) => ({ replayed: true, quickReplays: quickReplays + 1 })),

    planReopening: assign(({ context }) => {
      const { job, retries, error } = context;
      const own = job.retryDelay(retries + 1, error as Failure) ?? backoff(retries + 1);
      const asked = jobOf(context).reopeningTime();
      // The server's `retry` was sent while it was well. If it stays away, the backoff still grows.
      const planned = asked !== undefined && retries === 0 ? asked : Math.max(asked ?? 0, own);
      const wait = error?.retryAfter === undefined ? planned : waitAskedByServer(error);
      return { retries: retries + 1, replayed: false, quickReplays: 0, nextAttemptAt: job.now() + wait };
    }),

    startIdleTimeout: ({ context, self }) => {
      const job = jobOf(context);
      job.startTimer('attempt', job.idleTimeout(), () => self.send({ type: 'FAILED', error: job.fellSilent() }));
    },
  },
});
