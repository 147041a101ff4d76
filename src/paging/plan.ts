import type { Core } from '../client/core.ts';
import type { Entry, Target } from '../client/entry.ts';
import { awaitOutcome } from '../client/callers.ts';
import { open } from '../client/interest.ts';
import { isPending } from '../store/request-state.ts';
import type { Direction, Pages } from './pages.ts';

/** What a list's request is to do. It lasts through retries and restarts, and ends with the request. */
export interface Plan {
  /** The ends at which a page is to be added. */
  directions: Set<Direction>;
  /** The request was made for more pages only, so those that are loaded stand unless they go stale. */
  keepsPages?: boolean;
  /** The answer is complete, and takes no more pages. */
  isClosed?: boolean;
}

/** The entry of a list. */
export interface ListEntry extends Entry {
  data: Pages | undefined;
  /** Its last attempt was for more pages only, so a failure casts no doubt on those that are loaded. */
  wasGrowing?: boolean;
}

export function planOf(entry: Entry | undefined): Plan | undefined {
  return entry?.live?.scratch.plan as Plan | undefined;
}

/** The plan of the request under way, which is a plain refetch unless someone has asked for more. */
export function ensurePlan({ live }: Entry): Plan {
  return ((live?.scratch ?? {}).plan ??= { directions: new Set() }) as Plan;
}

/** Adds a page at one end of the list, as part of the request under way if there is one. */
export function fetchPage(core: Core, target: Target, direction: Direction): Promise<unknown> {
  const entry = open(core, target) as ListEntry;
  const isBusy = isPending(entry.state);
  if (!isBusy && entry.data && !entry.data[direction]) return Promise.resolve(entry.data);

  const outcome = awaitOutcome(core, entry, { settings: target.settings, passive: !!entry.watchers });
  const plan = ensurePlan(entry);
  if (plan.directions.has(direction) && isBusy) return outcome;
  if (plan.isClosed) return outcome.then(() => fetchPage(core, target, direction));
  if (entry.data) plan.directions.add(direction);

  // The status stays as it is, and a new row tells the list's readers that the plan has changed.
  if (isBusy) core.sync.write('entries', entry.key, (entry.state = { ...entry.state }));
  else {
    if (entry.wasGrowing && entry.state.error) entry.stale = false;
    plan.keepsPages = true;
    core.send(entry, { type: 'FETCH' });
  }
  return outcome;
}
