import type { Core } from '../client/core.ts';
import type { Query, Steps } from '../endpoint/endpoint.ts';
import type { Args } from '../endpoint/http-options.ts';
import { isPlainObject } from '../platform/plain.ts';
import { argsAt, attach, type Direction, type Pages, type PagingOptions, type Position } from './pages.ts';

export interface Pager {
  /** As many pages as `old` has, from where it begins, each at the position that the new page before it gives. */
  walk(old: Pages | undefined): Promise<Pages>;
  /** The list with one more page, if there is one in that direction. */
  grow(list: Pages, direction: Direction): Promise<Pages>;
}

// The list does the caching, retrying and polling, so that its state shows them.
const asStep = { staleTime: 0, retry: false, poll: false } as const;

/** Fetches the pages of one list, as steps of its chain. */
export function createPager(core: Core, query: Query, args: Args, options: PagingOptions, { fetch }: Steps): Pager {
  const { maxPages = Infinity } = options;
  const identify = (position: Position): string => core.fingerprint(argsAt(args, position));
  const load = (position: Position): Promise<unknown> => fetch(query, argsAt(args, position), asStep);

  function listOf(pages: unknown[], positions: Position[]): Pages {
    const loaded = new Set(positions.map(identify));
    function beyond(direction: Direction, index: number): Position | undefined {
      const position = options[direction]?.(pages.at(index), argsAt(args, positions.at(index) as Position));
      if (!position) return undefined;
      if (!isPlainObject(position)) {
        throw new TypeError(`\`${direction}\` must give arguments, such as { query: { cursor } } or { url }.`);
      }
      // Some servers mark the end by pointing at the same page again.
      return loaded.has(identify(position)) ? undefined : position;
    }
    return { pages, positions, next: beyond('next', -1), previous: beyond('previous', 0) };
  }

  async function grow(list: Pages, direction: Direction): Promise<Pages> {
    const position = list[direction];
    if (!position) return list;
    return listOf(
      attach(list.pages, await load(position), direction, maxPages),
      attach(list.positions, position, direction, maxPages),
    );
  }

  async function walk(old: Pages | undefined): Promise<Pages> {
    // A list that only grows backwards hangs from its last page.
    const direction = options.next ? 'next' : 'previous';
    const start = old?.positions.at(options.next ? 0 : -1) ?? {};
    let list = listOf([await load(start)], [start]);
    for (let left = (old?.pages.length ?? 1) - 1; left > 0; left--) list = await grow(list, direction);
    return list;
  }

  return { walk, grow };
}
