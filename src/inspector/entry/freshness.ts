import type { Entry } from '../../features/feature.ts';
import { formatAge, formatDuration } from '../format.ts';

/** Whether a query would be fetched again, and why. `invalidation` says who made it stale, if that is known. */
export function describeFreshness(entry: Entry, staleTime: number, invalidation: string | undefined): string {
  if (entry.updatedAt === undefined) return 'no data';
  const age = entry.age();
  const arrival = age === Infinity ? 'arrived before the clock was set back' : `arrived ${formatAge(age)} ago`;
  return entry.endpoint.kind === 'query' ? `${verdict(entry, staleTime, invalidation)}; ${arrival}` : arrival;
}

function verdict(entry: Entry, staleTime: number, invalidation = 'invalidated'): string {
  if (entry.isInvalidated) return `stale: ${invalidation}`;
  if (!entry.isCurrent) return 'stale: the last request failed';
  const left = entry.freshFor(staleTime);
  if (left === Infinity) return 'fresh until it is invalidated';
  return left > 0 ? `fresh for ${formatDuration(left)} more` : `stale: staleTime is ${formatDuration(staleTime)}`;
}
