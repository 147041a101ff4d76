import { schedule } from '../platform/clock.ts';
import { on, type Core } from './core.ts';
import { remove } from './entries.ts';
import type { Entry } from './entry.ts';

/** Entries with the same `gcTime`, each with its deadline. They expire in the order in which they were added. */
interface Group {
  deadlines: Map<Entry, number>;
  cancel?: () => void;
}

const isInUse = ({ watchers, live, layers }: Entry): boolean =>
  !!(watchers ?? live ?? layers?.some((layer) => !layer.confirmed));

/** Drops entries that have been out of use for their `gcTime`, with one timer for each distinct `gcTime`. */
export function collectGarbage(core: Core): void {
  const groups = new Map<number, Group>();
  const forget = (entry: Entry): void => groups.forEach(({ deadlines }) => deadlines.delete(entry));

  function sweepIn(delay: number, gcTime: number, group: Group): void {
    const sweep = (): void => {
      const now = core.clock.now();
      for (const [entry, deadline] of group.deadlines) {
        if (deadline > now) return sweepIn(deadline - now, gcTime, group);
        group.deadlines.delete(entry);
        if (!isInUse(entry)) remove(core, entry);
      }
      groups.delete(gcTime);
    };
    group.cancel = schedule(core.clock, sweep, delay, true);
  }

  on(core, 'released', (entry) => {
    const { gcTime } = entry.settings;
    forget(entry);
    if (core.disposed || isInUse(entry) || gcTime === Infinity || core.entries.get(entry.key) !== entry) return;
    const group: Group = groups.get(gcTime) ?? { deadlines: new Map() };
    group.deadlines.set(entry, core.clock.now() + gcTime);
    if (group.cancel) return;
    groups.set(gcTime, group);
    sweepIn(gcTime, gcTime, group);
  });
  on(core, 'removed', forget);
  on(core, 'disposed', () => groups.forEach((group) => group.cancel?.()));
}
