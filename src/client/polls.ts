import type { PollOptions } from '../endpoint/options.ts';
import { interestsOf, type Entry } from './entry.ts';

/** The polls that the entry's watchers and callers have asked for. */
export function pollsOf(entry: Entry): PollOptions[] {
  const polls = new Set<PollOptions>();
  for (const { settings } of interestsOf(entry)) if (settings.poll) polls.add(settings.poll);
  return [...polls];
}

/** Those whose `until` does not hold yet. Data from before an invalidation cannot end a poll. */
export function openPollsOf(entry: Entry): PollOptions[] {
  const isCurrent = entry.updatedAt !== undefined && !entry.stale;
  return pollsOf(entry).filter(({ until }) => !(isCurrent && until?.(entry.data)));
}

/** The ms after which nobody wants the poll any more. */
export function deadlineOf(entry: Entry): number {
  const polls = pollsOf(entry);
  return polls.length > 0 ? Math.max(...polls.map(({ timeout = Infinity }) => timeout)) : Infinity;
}

export const missedDeadline = (timeout: number): string => `the poll did not end within ${timeout} ms.`;
