import type { Tag } from '../endpoint/tags.ts';

/** Finds the entries that have a tag. */
export class TagIndex<Item> {
  readonly #itemsByTag = new Map<Tag, Set<Item>>();

  find(tag: Tag): Iterable<Item> {
    return this.#itemsByTag.get(tag) ?? [];
  }

  /** Files the item under the tags in `after`, in place of those in `before`. */
  move(item: Item, before: readonly Tag[], after: readonly Tag[]): void {
    if (before === after) return;
    for (const tag of before) {
      const items = this.#itemsByTag.get(tag);
      items?.delete(item);
      if (items?.size === 0) this.#itemsByTag.delete(tag);
    }
    for (const tag of after) this.#itemsByTag.set(tag, (this.#itemsByTag.get(tag) ?? new Set<Item>()).add(item));
  }
}

/**
 * Remembers which tags are invalidated while attempts are under way. A query may learn its tags only from its answer,
 * so the index cannot find it at the time, and it has to ask afterwards.
 */
export class InvalidationLog {
  /** For each tag, the number of the last invalidation that named it. */
  readonly #lastNumbers = new Map<Tag, number>();
  #count = 0;
  #readers = 0;

  note(tags: readonly Tag[]): void {
    this.#count++;
    if (this.#readers > 0) for (const tag of tags) this.#lastNumbers.set(tag, this.#count);
  }

  /** Starts remembering for one attempt, and gives the position to ask from. Call `close` when the attempt ends. */
  open(): number {
    this.#readers++;
    return this.#count;
  }

  close(): void {
    if (--this.#readers === 0 && this.#lastNumbers.size > 0) this.#lastNumbers.clear();
  }

  hasAnySince(position: number, tags: readonly Tag[]): boolean {
    return tags.some((tag) => (this.#lastNumbers.get(tag) ?? 0) > position);
  }
}
