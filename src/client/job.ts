import { backoff } from '../../machines/backoff.ts';
import type { Job, Policy } from '../../machines/job.ts';
import type { PollOptions } from '../endpoint/options.ts';
import { toRequestError, type ErrorData } from '../errors/request-error.ts';
import { isHeld } from './admission.ts';
import { startAttempt } from './attempt.ts';
import { journalOf, undoChain, type Journal } from './chain.ts';
import type { Core } from './core.ts';
import type { Entry, Live } from './entry.ts';
import { noteThrown } from './failures.ts';
import { deadlineOf, missedDeadline, openPollsOf, pollsOf } from './polls.ts';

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
    forgetSteps: () => void Object.assign(journalOf(live.scratch) ?? {}, { writes: [], undos: [] }),
    attempt: (number, tell) => startAttempt(core, entry, live, number, tell),
    // A chain sends no token itself: its steps wait for one.
    needsToken: () => !entry.settings.run && !!entry.settings.session?.needsRenewal(),

    policy() {
      const { timeout, retry, idempotent } = entry.settings;
      return { timeout, retry, repeatable: kind === 'query' || !!idempotent } as Policy;
    },

    isTransient: (error: ErrorData) =>
      error.kind !== 'unexpected' && (asking(() => entry.settings.retry.when?.(error)) ?? error.retryable),

    isPolled: () => !!asking(() => openPollsOf(entry).length > 0),
    pollsWhenHidden: () => pollsOf(entry).some(({ whenHidden }) => whenHidden),
    pollDeadline: () => deadlineOf(entry),

    pollInterval() {
      const intervalOf = ({ every }: PollOptions): number =>
        typeof every === 'number' ? every : hasData() ? every(entry.data) : backoff(Infinity);
      return Math.min(...openPollsOf(entry).map(intervalOf));
    },

    timedOut(what) {
      const reason =
        what === 'poll' ? missedDeadline(deadlineOf(entry)) : `timed out after ${entry.settings.timeout} ms.`;
      return { kind: 'timeout', endpoint: name, message: `${name}: ${reason}`, retryable: what === 'attempt' };
    },

    async renewToken() {
      const { rejected } = live;
      live.rejected = undefined;
      try {
        await entry.settings.session?.renew(name, rejected);
      } catch (thrown) {
        throw noteThrown(entry, toRequestError(name, thrown));
      }
    },
  };
}
