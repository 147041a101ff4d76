import type { Query, Steps } from '../../endpoint/endpoint.ts';
import type { Args } from '../../endpoint/http-options.ts';
import { isPlainObject } from '../../platform/plain.ts';
import type { Host } from '../feature.ts';
import { argsAt, attach, type Direction, type Pages, type PagingOptions, type Position } from './pages.ts';

export interface Pager {
  /**
   * As many pages as `old` has. It starts at the page that the list grew from, and reaches each other page the way it
   * was first reached, by the new cursor of its neighbour. A page at either end may be empty, and lead nowhere.
   */
  walk(old: Pages | undefined): Promise<Pages>;
  /** The list with one more page, if there is one in that direction. */
  grow(list: Pages, direction: Direction): Promise<Pages>;
}

// The list does the caching, retrying and polling, so that its state shows them.
const asStep = { staleTime: 0, retry: false, poll: false } as const;

/** The index of the page that the list grew from. If `maxPages` has pushed that out, it is the one nearest to it. */
function anchorOf({ anchor, positions }: Pages): number {
  // A list that was stored without an anchor began at the page that has the list's own arguments.
  const index = anchor ?? positions.findIndex((position) => Object.keys(position).length === 0);
  return Math.max(0, Math.min(index, positions.length - 1));
}

/** Fetches the pages of one list, as steps of its chain. */
export function createPager(host: Host, query: Query, args: Args, options: PagingOptions, { fetch }: Steps): Pager {
  const { maxPages = Infinity } = options;
  const identify = (position: Position): string => host.endpoints.fingerprint(argsAt(args, position));
  const load = (position: Position): Promise<unknown> => fetch(query, argsAt(args, position), asStep);

  function listOf(pages: unknown[], positions: Position[], anchor: number): Pages {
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
    const list = { pages, positions, next: beyond('next', -1), previous: beyond('previous', 0) };
    return anchor > 0 ? { ...list, anchor } : list;
  }

  async function grow(list: Pages, direction: Direction): Promise<Pages> {
    const position = list[direction];
    if (!position) return list;
    const pages = attach(list.pages, await load(position), direction, maxPages);
    const positions = attach(list.positions, position, direction, maxPages);
    const pushedOut = list.pages.length + 1 - pages.length;
    const anchor = anchorOf(list) + (direction === 'previous' ? 1 : -pushedOut);
    return listOf(pages, positions, Math.min(anchor, pages.length - 1));
  }

  async function walk(old: Pages | undefined): Promise<Pages> {
    const count = old?.pages.length ?? 1;
    const anchor = old && options.next ? anchorOf(old) : count - 1;
    const start = old?.positions[anchor] ?? {};
    let list = listOf([await load(start)], [start], 0);
    while (list.previous && list.pages.length <= anchor) list = await grow(list, 'previous');
    // If the start has moved to the front, as in a feed of the newest rows, the pages before it now come after it.
    while (list.next && list.pages.length < count) list = await grow(list, 'next');
    return list;
  }

  return { walk, grow };
}
