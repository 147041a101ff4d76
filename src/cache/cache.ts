import type { DataEvent } from '../../machines/request-events.ts';
import type { AnyEndpoint } from '../endpoint/endpoint.ts';
import { noTags, readerTag, unknownTags, type Subject } from '../endpoint/tags.ts';
import type { Target } from '../endpoint/target.ts';
import type { Reporter } from '../errors/reporter.ts';
import type { Clock } from '../platform/clock.ts';
import { Timeline } from '../platform/timeline.ts';
import type { RequestState } from '../store/request-state.ts';
import { Collector } from './collector.ts';
import { CacheEntry, type Cached, type Entry, type Phase, type EntryTools } from './entry.ts';
import type { Layer } from './layers.ts';
import { origins, type Change, type Origin } from './origins.ts';
import { InvalidationLog, TagIndex } from './tag-index.ts';

/** What the cache tells features. None of it concerns seeds. */
export interface CacheListener {
  /** An entry has been made, or a seed has become one. */
  created(entry: Entry): void;
  /** The entry's data, tags or freshness have changed. Its `state` follows in the same tick. */
  written(entry: Entry, origin: Origin): void;
  /** The entry has a new `state`. */
  changed(entry: Entry): void;
  removed(entry: Entry): void;
}

/** Restored data for a key that has no entry yet. */
export interface Seed {
  key: string;
  endpointName: string;
  sessions: readonly string[];
  change: Change<'restored'>;
  /** The ms for which it is kept if no call claims it. */
  gcTime: number;
}

interface CacheOptions {
  clock: Clock;
  guard: Reporter['guard'];
  listener: CacheListener;
  /** Puts a state in the store, or takes the key out for `null`. */
  publish(this: void, key: string, state: RequestState | null): void;
}

const restoredPhase: Phase = { status: 'success', error: undefined, attempt: 1, nextAttemptAt: undefined };

/** Owns every entry: its data, its place in the tag index, its row in the store and its removal. */
export class Cache {
  readonly invalidations: InvalidationLog = new InvalidationLog();
  readonly #entries = new Map<string, CacheEntry>();
  readonly #index = new TagIndex<CacheEntry>();
  readonly #collector: Collector<CacheEntry>;
  /** The entries that have a watcher, a caller or a running chart. */
  readonly #retained = new Set<Entry>();
  /** The `gcTime` of the watcher or caller who left an entry last, if it differs from the entry's own. */
  readonly #gcTimes = new WeakMap<Entry, number>();
  #invalidatedAt = -Infinity;
  readonly #tools: EntryTools;
  readonly #listener: CacheListener;
  readonly #publish: CacheOptions['publish'];

  constructor({ clock, guard, listener, publish }: CacheOptions) {
    this.#tools = { timeline: new Timeline(clock), guard };
    this.#collector = new Collector(clock, (entry) => this.remove(entry));
    this.#listener = listener;
    this.#publish = publish;
  }

  /** When anything was last invalidated. */
  get invalidatedAt(): number {
    return this.#invalidatedAt;
  }

  get(key: string): Entry | undefined {
    const entry = this.#entries.get(key);
    return entry?.isSeed ? undefined : entry;
  }

  /** The key's entry or seed. */
  peek(key: string): Cached | undefined {
    return this.#entries.get(key);
  }

  entries(): Entry[] {
    return [...this.#entries.values()].filter((entry) => !entry.isSeed);
  }

  /** Every entry and seed. */
  all(): Iterable<Cached> {
    return this.#entries.values();
  }

  /** The target's entry, which is made if there is none. Call `retain` or `touch` next, or it is never collected. */
  open(target: Target): Entry {
    const known = this.#entries.get(target.key);
    if (known && !known.isSeed) return known;

    const entry = known ?? new CacheEntry(target.key, target.endpoint.name, this.#tools);
    const { tags } = entry;
    entry.claim(target);
    this.#entries.set(entry.key, entry);
    this.#index.move(entry, tags, entry.tags);
    this.#listener.created(entry);
    return entry;
  }

  /** Shows restored data under a key that has no entry. */
  plant({ key, endpointName, sessions, change, gcTime }: Seed): void {
    const seed = this.#entries.get(key) ?? new CacheEntry(key, endpointName, this.#tools);
    this.#entries.set(key, seed);
    seed.addSessions(sessions);
    this.write(seed, change);
    this.show(seed, restoredPhase);
    this.#collector.add(seed, gcTime);
  }

  /** Changes the entry, and gives the event that its chart must be told. The store sees the change at the next `show`. */
  write<From extends Origin>(entry: Entry, change: Change<From>): DataEvent | undefined {
    const own = entry as CacheEntry;
    const { tags } = own;
    own.change(change);
    if (this.#holds(own)) {
      this.#index.move(own, tags, own.tags);
      if (!own.isSeed) this.#listener.written(own, change.origin);
    }
    return origins[change.origin].event?.(change);
  }

  /** Marks as stale whatever the subjects name. Returns the affected entries, without the seeds. */
  invalidate(subjects: readonly Subject[], byWrite: boolean): Entry[] {
    const tags = subjects.map((subject) => (typeof subject === 'string' ? subject : readerTag(subject)));
    const found = new Set(tags.flatMap((tag) => [...this.#index.find(tag)]));
    for (const subject of subjects) for (const entry of this.#namedBy(subject)) found.add(entry);
    this.invalidations.note(tags);
    this.#invalidatedAt = this.#tools.timeline.now();
    for (const entry of found) this.write(entry, { origin: 'invalidation', byWrite });
    return [...found].filter((entry) => !entry.isSeed);
  }

  /** The entries that a subject names without their having it as a tag. */
  #namedBy(subject: Subject): Iterable<CacheEntry> {
    // A write that was applied has tags that only its unreadable answer could tell.
    if (subject === unknownTags) return [...this.#entries.values()].filter((entry) => entry.tags.length > 0);
    if (typeof subject !== 'string') return [...this.#entries.values()].filter((entry) => belongsTo(entry, subject));
    // A string is an entry's key, or else a tag. Any tag may be one of a query that does not know its tags yet.
    const entry = this.#entries.get(subject);
    return entry ? [entry] : this.#index.find(unknownTags);
  }

  /** Brings the entry's state, and its row in the store, up to date. Without a `phase`, the status stays as it is. */
  show(entry: Entry, phase: Phase = entry.state): void {
    const own = entry as CacheEntry;
    // A write that is being cancelled can still hold an entry that has been removed.
    if (!own.show(phase) || !this.#holds(own)) return;
    this.#publish(own.key, own.state);
    if (!own.isSeed) this.#listener.changed(own);
  }

  /** Makes the entry's data belong to the users of these sessions too. */
  addSessions(entry: Entry, sessions: readonly string[]): void {
    (entry as CacheEntry).addSessions(sessions);
  }

  /** Shows an optimistic edit over the entry's data, and keeps the entry, until `settleLayer`. */
  addLayer(entry: Entry, layer: Layer): void {
    (entry as CacheEntry).changeLayers((layers) => layers.add(layer));
    this.show(entry);
    this.touch(entry);
  }

  settleLayer(entry: Entry, layer: Layer, hasSucceeded: boolean): void {
    (entry as CacheEntry).changeLayers((layers) => (hasSucceeded ? layers.confirm(layer) : layers.lift(layer)));
    this.show(entry);
    this.touch(entry);
  }

  /** Keeps the entry from being collected until `release`. */
  retain(entry: Entry): void {
    this.#retained.add(entry);
    this.#collector.delete(entry as CacheEntry);
  }

  /** `gcTime` is that of the watcher or caller who left last, if there was one. */
  release(entry: Entry, gcTime: number | undefined): void {
    this.#retained.delete(entry);
    if (gcTime === entry.settings.gcTime) this.#gcTimes.delete(entry);
    else if (gcTime !== undefined) this.#gcTimes.set(entry, gcTime);
    this.touch(entry);
  }

  /** Starts the countdown to the entry's removal afresh, or stops it if the entry is in use. */
  touch(entry: Entry): void {
    const own = entry as CacheEntry;
    if (this.#retained.has(own) || own.hasPendingLayers || !this.#holds(own)) this.#collector.delete(own);
    else this.#collector.add(own, this.#gcTimes.get(own) ?? own.settings.gcTime);
  }

  remove(entry: Cached): void {
    const own = entry as CacheEntry;
    if (!this.#holds(own)) return;
    this.#entries.delete(own.key);
    this.#index.move(own, own.tags, noTags);
    this.#collector.delete(own);
    this.#publish(own.key, null);
    if (!own.isSeed) this.#listener.removed(own);
  }

  /** Removes the seeds that pass `test`: only the query's, if one is given. */
  removeSeeds(test: (seed: Cached) => boolean, query?: AnyEndpoint): void {
    for (const seed of this.#entries.values()) {
      if (seed.isSeed && (!query || belongsTo(seed, query)) && test(seed)) this.remove(seed);
    }
  }

  /** Ends the collector's timers for good. */
  stopCollecting(): void {
    this.#collector.stop();
  }

  #holds(entry: CacheEntry): boolean {
    return this.#entries.get(entry.key) === entry;
  }
}

/** A seed knows only its endpoint's name, so it is taken for any endpoint of that name. */
function belongsTo(entry: CacheEntry, endpoint: AnyEndpoint): boolean {
  return entry.isSeed ? entry.endpointName === endpoint.name : entry.endpoint === endpoint;
}
