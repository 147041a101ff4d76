import type { Args as AnyArgs } from '../../endpoint/http-options.ts';
import { isPlainObject } from '../../platform/plain.ts';

export type Direction = 'next' | 'previous';

/** What sets a page apart from the list's own arguments, such as `{ query: { page: 2 } }` or `{ url }`. */
export type Position<Args = AnyArgs> = { [Part in keyof Args]?: Partial<Args[Part]> };

type Neighbour<Args, Page> = (page: Page, args: Args) => NoInfer<Position<Args>> | undefined | null | false | '';

export interface PagingOptions<Args = AnyArgs, Page = unknown> {
  /** Where the page after this one is, or nothing at the end. `args` are those that this page was fetched with. */
  next?: Neighbour<Args, Page>;
  /** The same for the page before. */
  previous?: Neighbour<Args, Page>;
  /** How many pages are kept. One more pushes out the page at the other end. Default: all. */
  maxPages?: number;
  /** How errors, actions and stored data refer to the list. Default: the query's name and "pages". */
  name?: string;
}

/** The data of an infinite query. */
export interface Pages<Page = unknown> {
  pages: Page[];
  /** Where each page is. */
  positions: object[];
  /** Where the list goes on, unless it ends here. */
  next: object | undefined;
  previous: object | undefined;
  /** The index of the page that the list grew from, unless that is the first. A refetch starts there. */
  anchor?: number;
}

export function argsAt(args: AnyArgs, position: Position): AnyArgs {
  // A link carries its whole query string.
  const merged: Record<string, unknown> = position.url ? { ...args, query: undefined } : { ...args };
  for (const [part, value] of Object.entries(position)) {
    const own = merged[part];
    merged[part] = isPlainObject(own) && isPlainObject(value) ? { ...own, ...value } : value;
  }
  return merged;
}

/** `items` with one more at the given end, and at most `limit` in all. */
export function attach<Item>(items: Item[], item: Item, direction: Direction, limit: number): Item[] {
  return direction === 'next' ? [...items, item].slice(-limit) : [item, ...items].slice(0, limit);
}
