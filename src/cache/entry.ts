import type { Definition } from '../endpoint/endpoint.ts';
import type { Args, Progress } from '../endpoint/http-options.ts';
import { showsData, type Settings } from '../endpoint/settings.ts';
import { noTags, tagsFor, type Tag } from '../endpoint/tags.ts';
import type { Target } from '../endpoint/target.ts';
import type { Reporter } from '../errors/reporter.ts';
import type { ErrorData } from '../errors/request-error.ts';
import { mapLeaves } from '../platform/plain.ts';
import { shareIfPossible } from '../platform/share.ts';
import type { Timeline } from '../platform/timeline.ts';
import type { Answer } from '../sources/source.ts';
import { idleState, isPending, type RequestState, type Status } from '../store/request-state.ts';
import { Layers, type Layer } from './layers.ts';
import { noContent, origins, type Change, type Content, type Origin } from './origins.ts';

/** What the cache holds under a key. A seed has only this: it is restored data whose endpoint has not been used yet. */
export interface Cached {
  readonly key: string;
  /** What the store shows, or will show after the next flush. */
  readonly state: RequestState;
  /** The data without optimistic layers. */
  readonly data: unknown;
  /** When the data arrived. Undefined exactly when there is no data. */
  readonly updatedAt: number | undefined;
  readonly tags: readonly Tag[];
  /** The names of the sessions whose user the data belongs to. */
  readonly sessions: readonly string[];
  readonly isInvalidated: boolean;
  /** Whether there is data, and neither an invalidation nor a failed request since it came. */
  readonly isCurrent: boolean;
  /** Whether there is data or a failure, and no invalidation since. */
  readonly hasOutcome: boolean;
  /** Whether the data is current, and younger than `staleTime`. */
  isFresh(staleTime: number): boolean;
  /** The ms for which that will hold. */
  freshFor(staleTime: number): number;
}

/**
 * A query with its arguments, or one call of a mutation, as everyone outside the cache sees it.
 * Its `settings` are those of the call that made it. A request runs by those of its present watchers and callers.
 */
export interface Entry extends Cached, Target {
  /** The data without the edits that will be applied to the next answer. An attempt needs it for a 304, or to add a page. */
  readonly lastAnswer: Answer;
  /** The optimistic edits that lie over the data, from the bottom up. */
  readonly layers: readonly Layer[];
  /** Whether a write that has not settled yet has a layer on the entry. */
  readonly hasPendingLayers: boolean;
  /** Whether such a write has been sent, or is next to be. */
  readonly hasWritesUnderWay: boolean;
  /** Whether the last invalidation came from a write, and no answer has come since. */
  readonly isInvalidatedByWrite: boolean;
  /** The ms since the data arrived. `Infinity` if there is none, or if the clock has been set back since. */
  age(): number;
}

/** The part of an entry's state that comes from its chart. */
export interface Phase {
  status: Status;
  error: ErrorData | undefined;
  attempt: number;
  nextAttemptAt: number | undefined;
  progress?: Progress | undefined;
}

/** What the entries of one cache share. */
export interface EntryTools {
  readonly timeline: Timeline;
  readonly guard: Reporter['guard'];
}

const noSessions: readonly string[] = [];

/** An entry or a seed, with the methods that change it. Only `Cache` calls those. */
export class CacheEntry implements Entry {
  readonly key: string;
  readonly endpointName: string;
  readonly #tools: EntryTools;
  #content: Content = noContent;
  #state: RequestState = idleState;
  /** Whether `#state` still shows earlier data or layers. */
  #isViewOutdated = false;
  #layers: Layers | undefined;
  #sessions = noSessions;

  // `claim` copies these from the first call's `Target`. A seed lacks them, and is given out only as `Cached`.
  endpoint!: Definition;
  args!: Args;
  settings!: Settings;
  baseUrl: string | undefined;
  chain: Target | undefined;

  constructor(key: string, endpointName: string, tools: EntryTools) {
    this.key = key;
    this.endpointName = endpointName;
    this.#tools = tools;
  }

  get isSeed(): boolean {
    return this.endpoint === undefined;
  }

  get state(): RequestState {
    return this.#state;
  }

  get data(): unknown {
    return this.#content.data;
  }

  get updatedAt(): number | undefined {
    return this.#content.updatedAt;
  }

  get tags(): readonly Tag[] {
    return this.#content.tags;
  }

  get sessions(): readonly string[] {
    const own = this.isSeed ? undefined : this.settings.session;
    return own === undefined || this.#sessions.includes(own) ? this.#sessions : [own, ...this.#sessions];
  }

  get isInvalidated(): boolean {
    return this.#content.isInvalidated;
  }

  get isCurrent(): boolean {
    const { updatedAt, isInvalidated, hasFailed } = this.#content;
    return updatedAt !== undefined && !isInvalidated && !hasFailed;
  }

  get hasOutcome(): boolean {
    return this.isCurrent || this.#content.hasFailed;
  }

  get lastAnswer(): Answer {
    return this.#content.toReapply?.before ?? this.#content;
  }

  get layers(): readonly Layer[] {
    return this.#layers?.all() ?? [];
  }

  get hasPendingLayers(): boolean {
    return !!this.#layers?.hasPending();
  }

  get hasWritesUnderWay(): boolean {
    return !!this.#layers?.hasWritesUnderWay();
  }

  get isInvalidatedByWrite(): boolean {
    return this.#content.isInvalidatedByWrite;
  }

  age(): number {
    const { timeline } = this.#tools;
    const { updatedAt, era } = this.#content;
    const now = timeline.now();
    // Restored data can be dated a moment ahead, by a server whose clock differs a little.
    return updatedAt === undefined || era !== timeline.era ? Infinity : Math.max(0, now - updatedAt);
  }

  isFresh(staleTime: number): boolean {
    return this.freshFor(staleTime) > 0;
  }

  freshFor(staleTime: number): number {
    if (!this.isCurrent) return 0;
    if (staleTime === Infinity) return Infinity;
    const { updatedAt = 0, graceUntil } = this.#content;
    const lifetime = Math.max(staleTime, graceUntil - updatedAt);
    const age = this.age();
    return age < lifetime ? lifetime - age : 0;
  }

  /** Ties the entry to the first call that is aimed at it. */
  claim({ endpoint, args, baseUrl, settings, chain }: Target): void {
    this.endpoint = endpoint;
    // A retry or a queued write must send what was passed, even if the caller has since changed its object.
    this.args = mapLeaves(args, (value) => (value instanceof Date ? new Date(value) : value));
    this.baseUrl = baseUrl;
    this.settings = settings;
    this.chain = chain;
    this.#isViewOutdated ||= settings.initial !== undefined;
    // A fixed list of tags holds from the start, so that an invalidation reaches the first request.
    const { provides } = settings;
    if (typeof provides === 'object' && this.tags === noTags) this.#content = { ...this.#content, tags: provides };
  }

  addSessions(names: readonly string[]): void {
    for (const name of names) if (!this.#sessions.includes(name)) this.#sessions = [...this.#sessions, name];
  }

  /** The one way in which data, tags and freshness change. If the app's recipe or `provides` throws, nothing does. */
  change<From extends Origin>(change: Change<From>): void {
    const { timeline, guard } = this.#tools;
    const rule = origins[change.origin];
    const before = this.#content;
    this.#content = rule.apply(before, change, {
      now: timeline.now(),
      era: timeline.era,
      isRequestUnderWay: isPending(this.#state),
      hasPendingLayers: this.hasPendingLayers,
      tagsOf: (data) => tagsFor(this.settings.provides, { args: this.args, data }),
      guard: (callback) => guard(callback, this),
    });
    if (rule.dropsConfirmedLayers) this.#layers?.dropConfirmed();
    this.#isViewOutdated ||= !!rule.dropsConfirmedLayers || this.#content.data !== before.data;
  }

  /** Gives `edit` the entry's optimistic layers to change. */
  changeLayers(edit: (layers: Layers) => void): void {
    edit((this.#layers ??= new Layers((callback) => this.#tools.guard(callback, this))));
    this.#isViewOutdated = true;
  }

  /** Brings `state` up to date with the data and with the chart's phase. Returns whether it is a new state. */
  show({ status, error, attempt, nextAttemptAt, progress }: Phase): boolean {
    const before = this.#state;
    const { updatedAt } = this.#content;
    const data = this.#isViewOutdated ? this.#view() : before.data;
    this.#isViewOutdated = false;
    const fields = { status, data, error, attempt, nextAttemptAt, updatedAt };
    const state = (progress ? { ...fields, progress } : fields) as RequestState;
    // A request that has ended has no answer left to apply edits to.
    if (this.#content.toReapply && !isPending(state)) this.#content = { ...this.#content, toReapply: undefined };

    if (stateFields.every((field) => state[field] === before[field])) return false;
    this.#state = state;
    return true;
  }

  /** The data that the store shows. */
  #view(): unknown {
    const { data, updatedAt } = this.#content;
    if (!this.isSeed && !showsData(this.settings)) return undefined;
    if (updatedAt === undefined) return this.isSeed ? data : this.settings.initial;
    if (!this.#layers || this.#layers.isEmpty()) return data;
    return shareIfPossible(this.#state.data, this.#layers.over(data));
  }
}

const stateFields = ['status', 'data', 'error', 'attempt', 'nextAttemptAt', 'updatedAt', 'progress'] as const;
