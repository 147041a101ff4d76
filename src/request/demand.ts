import type { PollOptions } from '../endpoint/options.ts';
import type { Settings } from '../endpoint/settings.ts';
import type { MessageInfo } from '../endpoint/stream-options.ts';
import type { RequestError } from '../errors/request-error.ts';
import type { Clock } from '../platform/clock.ts';

/** One watcher or caller of an entry. */
export interface Interest {
  /** A watcher stays until it leaves. A caller is a promise, and goes when it has been told an outcome. */
  readonly role: 'watcher' | 'caller';
  /** A passive one hears of outcomes, but does not keep the request going and brings no settings to it. */
  readonly isPassive: boolean;
  /** Only `Demand.update` replaces these. */
  settings: Settings;
  readonly onSuccess?: ((data: unknown) => unknown) | undefined;
  readonly onError?: ((error: RequestError) => unknown) | undefined;
  /** For a watcher of a stream. */
  readonly onMessage?: ((message: unknown, info: MessageInfo) => unknown) | undefined;
}

/** Someone's wish to poll, and when they first had it. */
export interface Poll {
  readonly options: PollOptions;
  readonly since: number;
}

const noPolls: readonly Poll[] = [];

/** The watchers and callers of one entry, and what follows from their settings. */
export class Demand {
  readonly #clock: Clock;
  readonly #interests = new Set<Interest>();
  #polls: Map<Interest, Poll> | undefined;
  /** How many of the interests are not passive. */
  #activeCount = 0;
  #watcherCount = 0;
  /** The last interest to arrive that is not passive. After it has left, `settings` looks for the one before it. */
  #latest: Interest | undefined;
  #settingsOfLastToLeave: Settings | undefined;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  get isEmpty(): boolean {
    return this.#interests.size === 0;
  }

  /** Whether anyone keeps the request going. */
  get isWanted(): boolean {
    return this.#activeCount > 0;
  }

  get watcherCount(): number {
    return this.#watcherCount;
  }

  /** Those of whoever came last and is still there or, if all have gone, of whoever left last. */
  get settings(): Settings | undefined {
    if (!this.#latest && this.isWanted) this.#latest = [...this.#interests].findLast(({ isPassive }) => !isPassive);
    return this.#latest?.settings ?? this.#settingsOfLastToLeave;
  }

  get polls(): readonly Poll[] {
    return this.#polls?.size ? [...this.#polls.values()] : noPolls;
  }

  /** In the order in which they came. */
  all(): ReadonlySet<Interest> {
    return this.#interests;
  }

  has(interest: Interest): boolean {
    return this.#interests.has(interest);
  }

  some(test: (interest: Interest) => boolean): boolean {
    for (const interest of this.#interests) if (test(interest)) return true;
    return false;
  }

  add(interest: Interest): void {
    this.#interests.add(interest);
    if (isWatcher(interest)) this.#watcherCount++;
    if (interest.isPassive) return;
    this.#activeCount++;
    this.#latest = interest;
    this.#filePoll(interest);
  }

  update(interest: Interest, settings: Settings): void {
    interest.settings = settings;
    this.#filePoll(interest);
  }

  /** Returns whether the interest was there. */
  delete(interest: Interest): boolean {
    if (!this.#interests.delete(interest)) return false;
    if (isWatcher(interest)) this.#watcherCount--;
    if (interest.isPassive) return true;
    this.#activeCount--;
    this.#polls?.delete(interest);
    this.#settingsOfLastToLeave = interest.settings;
    if (this.#latest === interest) this.#latest = undefined;
    return true;
  }

  deleteWatchers(): void {
    for (const interest of this.#interests) if (isWatcher(interest)) this.delete(interest);
  }

  #filePoll(interest: Interest): void {
    const { poll: options } = interest.settings;
    if (!options) return void this.#polls?.delete(interest);
    this.#polls ??= new Map();
    this.#polls.set(interest, { options, since: this.#polls.get(interest)?.since ?? this.#clock.now() });
  }
}

export const isWatcher = ({ role }: Interest): boolean => role === 'watcher';
export const isCaller = ({ role }: Interest): boolean => role === 'caller';
