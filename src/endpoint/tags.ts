import { refuseAsync } from '../errors/reporter.ts';
import type { AnyEndpoint, Tags } from './endpoint.ts';
import type { Args } from './http-options.ts';

/** One of the app's tags. A chain also has a tag for each query that it read: the key, and the `readerTag`. */
export type Tag = string;

/** What an invalidation can name: a tag, the key of one entry, or a query with all its entries. */
export type Subject = Tag | AnyEndpoint;

/** The tag of every chain that has read this query, with any arguments. No tag of an app starts with a NUL. */
export const readerTag = ({ name }: AnyEndpoint): Tag => `\0${name}`;

/** Stands for the tags that only an answer could have told, when there is no answer. It matches every other tag. */
export const unknownTags: Tag = '\0';

export const noTags: readonly Tag[] = [];

/** What an endpoint's `provides` or `invalidates` gives for this result. */
export function tagsFor(tags: Tags<Args, unknown> = noTags, result: { args: Args; data: unknown }): readonly Tag[] {
  const list: unknown = typeof tags === 'function' ? tags(result) : tags;
  refuseAsync(list, 'the function that gives its tags');
  if (!Array.isArray(list)) throw new TypeError('its tags must be a list of strings.');
  return list as Tag[];
}

/** What `provides` or `invalidates` gives when there is no data. */
export function tagsWithoutData(provides: Tags<Args, unknown> | undefined, args: Args): readonly Tag[] {
  try {
    return tagsFor(provides, {
      args,
      get data(): never {
        throw new Error('There is no data.');
      },
    });
  } catch {
    return [unknownTags];
  }
}

/** The tags that are in either list, each once. */
export function joinTags(first: readonly Tag[], second: readonly Tag[]): readonly Tag[] {
  return second.length === 0 ? first : [...new Set([...first, ...second])];
}
