import type { Client } from '../../client/client.ts';
import { digest } from '../../endpoint/fingerprint.ts';
import { hostOf, type Feature } from '../feature.ts';
import { serverView } from '../server-view/index.ts';
import { snapshots, type Snapshot } from '../snapshots/index.ts';
import { damagedEntry, datesFor, defaultFreshFor, readPage, type Page } from './page.ts';

export interface HydrateOptions {
  /** The ms for which new data counts as fresh whatever `staleTime` says, while the page mounts. Default: 5000. */
  freshFor?: number;
}

export interface Intake {
  /** Whether a text with this digest has been taken in. A second time, it could bring back what has been dropped since. */
  has(id: string): boolean;
  /** Puts the page's answers in the cache, where that has nothing newer, and gives their keys. */
  take(id: string, page: Page, freshFor: number, dataOf?: (snapshot: Snapshot) => unknown): string[];
}

export const intake: Feature<Intake> = (host) => {
  const { restore } = host.use(snapshots);
  const taken = new Set<string>();
  const complain = (fault: string): void => host.report(new Error(`hydrate: ${fault}.`));

  return {
    has: (id) => taken.has(id),
    take(id, page, freshFor, dataOf) {
      if (taken.has(id)) return [];
      taken.add(id);
      page.faults.forEach(complain);
      return page.snapshots.flatMap((snapshot) => {
        const { updatedAt, graceUntil } = datesFor(snapshot, host.clock.now(), freshFor);
        try {
          return restore({ ...snapshot, updatedAt }, graceUntil, dataOf?.(snapshot)) ?? [];
        } catch {
          complain(damagedEntry);
          return [];
        }
      });
    },
  };
};

export function checkFreshFor(freshFor: number = defaultFreshFor): number {
  if (freshFor >= 0) return freshFor;
  throw new TypeError('hydrate: "freshFor" must be a number, zero or more.');
}

/**
 * Puts what `dehydrate` gave into the client, where the client has nothing newer. Text that cannot be read is
 * reported, and its queries fetch as usual.
 */
export function hydrate(client: Client, text: string | null | undefined, options: HydrateOptions = {}): void {
  const host = hostOf(client);
  const keys = host.use(intake).take(digest(String(text)), readPage(text), checkFreshFor(options.freshFor));
  host.use(serverView).include(keys);
  host.store.flush();
}
