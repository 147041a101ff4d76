'use client';
import type { Endpoint } from '../endpoint/endpoint.ts';
import { tagsWithoutData } from '../endpoint/tags.ts';
import type { Entry, Feature } from '../features/feature.ts';
import { isPending } from '../store/request-state.ts';
import { selectIsLoading } from '../store/slice.ts';
import { useHost } from './provider.ts';
import { useSlice } from './use-slice.ts';

/** The entries that have an answer on its way, so that no hook has to look through the whole cache. */
const busyEntries: Feature<ReadonlySet<Entry>> = (host) => {
  const busy = new Set(host.cache.entries().filter(({ state }) => isPending(state)));
  host.attach({
    changed: (entry) => (isPending(entry.state) ? busy.add(entry) : busy.delete(entry)),
    removed: (entry) => busy.delete(entry),
  });
  return busy;
};

function isNamedBy(subject: Endpoint | string, { endpoint, tags, settings, args }: Entry): boolean {
  if (typeof subject !== 'string') return endpoint === subject;
  // Before its first answer, a query whose tags come from a function has none yet.
  return tags.includes(subject) || tagsWithoutData(settings.provides, args).includes(subject);
}

/** Whether an answer is on its way: for any request, for one endpoint, or for the queries that provide a tag. */
export function useIsLoading(subject?: Endpoint | string): boolean {
  const host = useHost();
  return useSlice((wirechart) => {
    const isAnyLoading = selectIsLoading({ wirechart });
    if (!isAnyLoading || subject === undefined) return isAnyLoading;
    for (const entry of host.use(busyEntries)) if (isNamedBy(subject, entry)) return true;
    return false;
  });
}
