import type { Entry, Origin } from '../../features/feature.ts';
import { formatAge, formatDuration } from '../format.ts';

const sequels: Partial<Record<Origin, string>> = {
  value: ', from setData',
  edit: ', and edited since',
  message: ', and changed by messages since',
  restored: ', from storage or with the page',
};

/**
 * Whether a query would be fetched again, and why. `invalidation` says who made it stale, and `origin` is that of the last
 * change to its data, if those are known.
 */
export function describeFreshness(
  entry: Entry,
  staleTime: number,
  invalidation: string | undefined,
  origin: Origin | undefined,
): string {
  if (entry.updatedAt === undefined) return 'no data';
  const age = entry.age();
  const arrival = age === Infinity ? 'arrived before the clock was set back' : `arrived ${formatAge(age)} ago`;
  if (entry.endpoint.kind !== 'query') return arrival;
  return `${verdict(entry, staleTime, invalidation)}; ${arrival}${(origin && sequels[origin]) ?? ''}`;
}

function verdict(entry: Entry, staleTime: number, invalidation = 'invalidated'): string {
  if (entry.isInvalidated) return `stale: ${invalidation}`;
  if (!entry.isCurrent) return 'stale: the last request failed';
  const left = entry.freshFor(staleTime);
  if (left === Infinity) return 'fresh until it is invalidated';
  if (left === 0) return `stale: staleTime is ${formatDuration(staleTime)}`;
  const reason = entry.age() >= staleTime ? ', because it was hydrated' : '';
  return `fresh for ${formatDuration(left)} more${reason}`;
}
