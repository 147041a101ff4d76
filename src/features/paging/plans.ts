import type { Target } from '../../endpoint/target.ts';
import { isPending } from '../../store/request-state.ts';
import type { Entry, Feature } from '../feature.ts';
import type { Direction, Pages } from './pages.ts';

/** What a list's request is to do. It lasts through retries and restarts, and ends with the request. */
export interface Plan {
  /** The ends at which a page is to be added. */
  readonly directions: Set<Direction>;
  /** The request was made for more pages only, so those that are loaded stay unless they go stale. */
  isForMorePages: boolean;
  /** Whether the last attempt kept the loaded pages. */
  keptPages: boolean;
  /** The answer is complete, and takes no more pages. */
  isClosed: boolean;
}

export interface Plans {
  /** The plan of the list's request, which is a plain refetch unless someone has asked for more. */
  of(entry: Entry): Plan;
  /** Whether the list's next attempt may keep the pages that are loaded. */
  mayKeepPages(entry: Entry): boolean;
  isFetching(key: string, direction: Direction): boolean;
  /** Whether the list's last request was to add a page at this end, and failed. */
  hasFailed(key: string, direction: Direction): boolean;
  /** Adds a page at one end of the list, as part of the request under way if there is one. */
  fetchPage(target: Target, direction: Direction): Promise<unknown>;
}

export const plans: Feature<Plans> = (host) => {
  const { cache, requests, store } = host;
  const byEntry = new WeakMap<Entry, Plan>();
  /** Lists whose last failure was that of one more page, which casts no doubt on the pages that are loaded. */
  const failedToGrow = new WeakSet<Entry>();
  /** The ends at which a list's last request failed to add a page. */
  const failedDirections = new WeakMap<Entry, ReadonlySet<Direction> | undefined>();

  function planOf(entry: Entry): Plan {
    const plan = byEntry.get(entry) ?? {
      directions: new Set(),
      isForMorePages: false,
      keptPages: false,
      isClosed: false,
    };
    byEntry.set(entry, plan);
    return plan;
  }

  function fetchPage(target: Target, direction: Direction): Promise<unknown> {
    const entry = requests.open(target);
    const list = entry.data as Pages | undefined;
    const isBusy = isPending(entry.state);
    if (!isBusy && list && !list[direction]) return Promise.resolve(list);

    const plan = planOf(entry);
    if (plan.isClosed && !plan.directions.has(direction)) {
      return requests.refetch(target, 'FETCH').then(() => fetchPage(target, direction));
    }
    if (list) plan.directions.add(direction);
    if (!isBusy) plan.isForMorePages = true;
    // The entry's state may stay as it is, but its readers also show which page is on its way.
    store.afterFlush(() => store.notify(entry.key));
    return requests.refetch(target, 'FETCH');
  }

  host.attach({
    written(entry, origin) {
      const plan = byEntry.get(entry);
      if (plan && origin === 'restart') plan.isForMorePages = false;
    },
    settled(entry, ending) {
      if (ending === 'failed' && byEntry.get(entry)?.keptPages) failedToGrow.add(entry);
      else if (ending !== 'cancelled') failedToGrow.delete(entry);
      if (ending === 'failed') failedDirections.set(entry, byEntry.get(entry)?.directions);
      else failedDirections.delete(entry);
      byEntry.delete(entry);
    },
  });

  return {
    of: planOf,
    fetchPage,
    mayKeepPages: (entry) =>
      planOf(entry).isForMorePages && (entry.isCurrent || (failedToGrow.has(entry) && !entry.isInvalidated)),
    hasFailed(key, direction) {
      const entry = cache.get(key);
      return !!entry && !!failedDirections.get(entry)?.has(direction);
    },
    isFetching(key, direction) {
      const entry = cache.get(key);
      return !!entry && !!byEntry.get(entry)?.directions.has(direction);
    },
  };
};
