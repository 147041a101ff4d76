import type { Tags } from '../endpoint/endpoint.ts';
import type { Args } from '../endpoint/http-options.ts';
import { emit, on, type Core } from './core.ts';
import { isActive, isWanted, type Entry, type Tag } from './entry.ts';

export function tagsFor(result: Pick<Entry, 'args' | 'data'>, tags: Tags<Args, unknown> = []): readonly string[] {
  const list = typeof tags === 'function' ? tags(result) : tags;
  if (!Array.isArray(list)) throw new TypeError('its tags must be a list of strings.');
  return list as string[];
}

/** Held by a failed query that would learn its tags from an answer. Any of the app's tags may be one of them. */
const unknownTags = {};

/** The tags of a query whose attempt has failed. */
export function tagsWithoutAnswer(entry: Entry): readonly Tag[] {
  if (entry.updatedAt !== undefined) return entry.tags ?? [];
  try {
    return tagsFor(
      {
        args: entry.args,
        get data(): never {
          throw unknownTags;
        },
      },
      entry.settings.provides,
    );
  } catch {
    return [unknownTags];
  }
}

/** Keeps the index from tags to entries, and invalidates what each successful mutation names. Makes `core.invalidate`. */
export function trackTags(core: Core): Core['invalidate'] {
  const index = new Map<Tag, Set<Entry>>();
  const indexed = new Map<Entry, readonly Tag[]>();
  let underWay = 0;

  function file(entry: Entry, tags: readonly Tag[] | undefined): void {
    const before = indexed.get(entry);
    if (before === tags) return;
    for (const tag of before ?? []) {
      const holders = index.get(tag);
      if (holders?.delete(entry) && holders.size === 0) index.delete(tag);
    }
    for (const tag of tags ?? []) index.set(tag, (index.get(tag) ?? new Set<Entry>()).add(entry));
    if (tags) indexed.set(entry, tags);
    else indexed.delete(entry);
  }

  const invalidate: Core['invalidate'] = (tags) => {
    const found = new Set<Entry>();
    const count = ++core.invalidations.count;
    for (const tag of tags) {
      // A request on the wire may learn only from its answer that it has this tag.
      if (underWay > 0) core.invalidations.at.set(tag, count);
      index.get(tag)?.forEach((entry) => found.add(entry));
      const named = typeof tag === 'string' ? [core.entries.get(tag)] : core.entries.values();
      for (const entry of named) if (entry && (entry.key === tag || entry.endpoint === tag)) found.add(entry);
    }
    if (tags.some((tag) => typeof tag === 'string' && !core.entries.has(tag))) {
      index.get(unknownTags)?.forEach((entry) => found.add(entry));
    }
    // All are marked before any is refetched, so that a chain does not read a step that is about to go stale.
    for (const entry of found) entry.stale = true;
    emit(core, 'invalidated', tags);
    // An active one that nobody wants is between an unmount and what may be a remount.
    const wanted = [...found].filter(
      (entry) => entry.endpoint.kind === 'query' && (isWanted(entry) || isActive(entry)),
    );
    for (const entry of wanted) {
      core.send(entry, { type: entry.state.status === 'loading' && isActive(entry) ? 'OUTDATED' : 'FETCH' });
    }
    return wanted;
  };

  on(core, 'created', (entry) => {
    const { provides } = entry.settings;
    if (typeof provides === 'object') entry.tags ??= provides;
    file(entry, entry.tags);
  });
  on(core, 'changed', (entry, before) => {
    underWay += Number(entry.state.status === 'loading') - Number(before.status === 'loading');
    if (underWay === 0) core.invalidations.at.clear();
  });
  on(core, 'settled', (entry, outcome) => {
    if (core.entries.get(entry.key) === entry) file(entry, entry.tags);
    if (outcome === 'succeeded' && entry.settings.invalidates) {
      core.guard(() => invalidate(tagsFor({ args: entry.args, data: entry.data }, entry.settings.invalidates)), entry);
    }
  });
  on(core, 'removed', (entry) => file(entry, undefined));
  return invalidate;
}
