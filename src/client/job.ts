import { backoff } from '../../machines/backoff.ts';
import type { Job, Policy } from '../../machines/job.ts';
import type { PollOptions } from '../endpoint/options.ts';
import { toRequestError, type ErrorData } from '../errors/request-error.ts';
import { isHeld } from './admission.ts';
import { noteThrown, startAttempt } from './attempt.ts';
import { journalOf, undoChain, type Journal } from './chain.ts';
import type { Core } from './core.ts';
import { isWanted, type Entry, type Live } from './entry.ts';

/** The facts and effects that the entry's chart runs on. */
export function createJob(core: Core, entry: Entry, live: Live): Job {
  const { name, kind } = entry.endpoint;
  const hasData = (): boolean => entry.updatedAt !== undefined;

  // XState replaces what a guard throws with a message of its own, and the stack of the app's bug would be lost.
  function asking(callback: () => boolean | undefined): boolean | undefined {
    try {
      return callback();
    } catch (thrown) {
      throw (live.bug = thrown);
    }
  }

  return {
    hasData,
    now: () => core.clock.now(),
    isHeld: () => isHeld(core, entry),
    isOnline: () => core.environment.isOnline(),
    isVisible: () => core.environment.isVisible(),
    hasUndo: () => !!journalOf(live.scratch)?.undos.length,
    undo: () => undoChain(core, entry, journalOf(live.scratch) as Journal),
    attempt: (number, tell) => startAttempt(core, entry, live, number, tell),
    // A chain sends no token itself: its steps wait for one.
    needsToken: () => !entry.settings.run && !!entry.settings.session?.needsRenewal(),

    policy() {
      const { timeout, retry, poll, idempotent } = entry.settings;
      return { timeout, retry, poll: poll || undefined, repeatable: kind === 'query' || !!idempotent } as Policy;
    },

    isTransient: (error: ErrorData) =>
      error.kind !== 'unexpected' && (asking(() => entry.settings.retry.when?.(error)) ?? error.retryable),

    isPolled() {
      const { poll } = entry.settings;
      // Data from before an invalidation cannot end the poll.
      return !!poll && isWanted(entry) && !(hasData() && !entry.stale && asking(() => poll.until?.(entry.data)));
    },

    pollInterval() {
      const { every } = entry.settings.poll as PollOptions;
      if (typeof every === 'number') return every;
      return hasData() ? every(entry.data) : backoff(Infinity);
    },

    timedOut(what) {
      const { timeout, poll } = entry.settings;
      const reason =
        what === 'poll' ? `the poll did not end within ${(poll as PollOptions).timeout}` : `timed out after ${timeout}`;
      return { kind: 'timeout', endpoint: name, message: `${name}: ${reason} ms.`, retryable: what === 'attempt' };
    },

    async renewToken() {
      const { rejected } = live;
      live.rejected = undefined;
      try {
        await entry.settings.session?.renew(name, rejected);
      } catch (thrown) {
        throw noteThrown(live, toRequestError(name, thrown)).error;
      }
    },
  };
}
