import { readerTag, unknownTags, type Subject } from '../../endpoint/tags.ts';
import type { Cause, Entry, Host } from '../../features/feature.ts';
import { createCensor } from '../entry/censor.ts';
import { nameOf } from './names.ts';

/** How many of an entry's invalidations are named, the latest. */
const mostNotes = 3;

/** Remembers who made each entry stale, as in `POST transfers #3 invalidated "accounts"`. */
export interface Invalidations {
  /** Returns the function that stops it. */
  start(): () => void;
  /** The invalidations since the entry's last request, while it is stale. */
  peek(entry: Entry): string | undefined;
  /** The same, for the request that is starting. */
  take(entry: Entry): string | undefined;
  /** Invalidates the entry as the app would, but in the inspector's name. */
  byHand(entry: Entry): void;
}

export function createInvalidations(host: Host): Invalidations {
  const notes = new WeakMap<Entry, string[]>();
  let isByHand = false;
  const peek = (entry: Entry): string | undefined =>
    entry.isInvalidated ? notes.get(entry)?.join(', and ') : undefined;

  function nameCause(cause: Cause): string {
    if ('entry' in cause) return nameOf(host, cause.entry);
    if (isByHand) return 'the inspector';
    return cause.by === 'tab' ? 'another tab' : 'the app';
  }

  /** Says which of the subjects reached the entry. A chain has tags for the queries that it read. */
  function nameReach(entry: Entry, subjects: readonly Subject[]): string {
    const texts = subjects.filter((subject) => typeof subject === 'string');
    const tags = texts.filter((text) => text !== unknownTags && entry.tags.includes(text));
    const ownTags = tags.filter((tag) => !host.cache.peek(tag));
    if (ownTags.length > 0) {
      if (entry.settings.secret) return 'one of its tags';
      // A tag may be made of an argument that is a credential.
      return createCensor(host, entry.args, []).text(ownTags.map((tag) => `"${tag}"`).join(', '));
    }
    if (texts.includes(entry.key)) return 'this entry';
    if (subjects.some((subject) => subject === entry.endpoint)) return `all of ${entry.endpoint.name}`;
    const isRead = (subject: Subject): boolean =>
      typeof subject !== 'string' && entry.tags.includes(readerTag(subject));
    if (tags.length > 0 || subjects.some(isRead)) return 'a query that it reads';
    return texts.includes(unknownTags) ? 'every tag' : 'a tag that it may have';
  }

  return {
    peek,
    take(entry) {
      const note = peek(entry);
      notes.delete(entry);
      return note;
    },
    byHand(entry) {
      isByHand = true;
      void host.requests.invalidate(entry.key);
    },
    start: () =>
      host.attach({
        invalidated(subjects, cause, entries) {
          const who = nameCause(cause);
          isByHand = false;
          for (const entry of entries) {
            const note = `${who} invalidated ${nameReach(entry, subjects)}`;
            notes.set(entry, [...new Set([...(notes.get(entry) ?? []), note])].slice(-mostNotes));
          }
        },
        written: (entry) => entry.isInvalidated || notes.delete(entry),
      }),
  };
}
