import { backoff } from '../../machines/backoff.ts';
import type { Cached } from '../cache/entry.ts';
import type { PollOptions } from '../endpoint/options.ts';
import { refuseAsync } from '../errors/reporter.ts';
import type { Poll } from './demand.ts';

// `until` and a function for `every` are the app's code, so whatever calls them here can throw.

type PollSetting = PollOptions | false | undefined;

/** Whether the poll has an `until` that does not hold for this data. */
export function awaitsFinalAnswer(poll: PollSetting, data: unknown): boolean {
  if (!poll || !poll.until) return false;
  const holds = poll.until(data);
  refuseAsync(holds, 'poll.until');
  return !holds;
}

/** Whether the poll should go on. Data from before an invalidation or a failure cannot end it. */
export function shouldContinue(poll: PollSetting, entry: Cached): poll is PollOptions {
  return !!poll && (!poll.until || !entry.isCurrent || awaitsFinalAnswer(poll, entry.data));
}

export function intervalOf({ every }: PollOptions, entry: Cached): number {
  if (typeof every === 'number') return every;
  // With no data to give to the function, the poll takes the longest backoff.
  if (entry.updatedAt === undefined) return backoff(Infinity);
  const interval = every(entry.data);
  refuseAsync(interval, 'poll.every');
  // A function that gives no number, as for a field that the answer lacks, plans no next round.
  return typeof interval === 'number' && !Number.isNaN(interval) ? interval : Infinity;
}

/** The ms from `now` until the last of the polls has passed its `timeout`. */
export function timeToDeadline(polls: readonly Poll[], activeSince: number, now: number): number {
  if (polls.length === 0) return Infinity;
  const timeLeft = ({ options: { timeout = Infinity }, since }: Poll): number => {
    // The time spent would be negative if the clock had been set back.
    const spent = Math.max(0, now - Math.max(since, activeSince));
    return Math.max(0, timeout - spent);
  };
  return Math.max(...polls.map(timeLeft));
}

export const missedDeadline = (timeout: number): string => `the poll did not end within ${timeout} ms.`;

/**
 * How a watcher's new poll differs from its old one, for the entry's present data. A component makes new functions at
 * each render, so they are compared by what they give.
 */
export function comparePolls(before: PollSetting, after: PollSetting, entry: Cached): 'same' | 'new' | 'changed' {
  if (before === after) return 'same';
  if (!shouldContinue(before, entry)) return shouldContinue(after, entry) ? 'new' : 'same';
  if (!shouldContinue(after, entry)) return 'changed';
  if (before.timeout !== after.timeout || before.whenHidden !== after.whenHidden) return 'changed';

  const interval = intervalOf(after, entry);
  // An interval with jitter differs at every call. Planning anew for it would cause a render, and so on for ever.
  const isRandom = interval !== intervalOf(after, entry);
  return interval === intervalOf(before, entry) || isRandom ? 'same' : 'changed';
}
