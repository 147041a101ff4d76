import type { AttemptEvent, Job, Limit, Policy } from '../../machines/job.ts';
import type { Entry } from '../cache/entry.ts';
import type { PollOptions } from '../endpoint/options.ts';
import { defaultRetryLimit, type Settings } from '../endpoint/settings.ts';
import type { ErrorData } from '../errors/request-error.ts';
import { schedule } from '../platform/clock.ts';
import { sessionOf, type Attempts } from './attempts.ts';
import { isCaller, type Demand } from './demand.ts';
import type { Failures } from './failures.ts';
import { intervalOf, shouldContinue, missedDeadline, timeToDeadline } from './polls.ts';
import type { Scheduled } from './scheduler.ts';
import type { Services } from './services.ts';

/** The parts of one entry's running request. */
export interface RequestParts {
  readonly services: Services;
  readonly entry: Entry;
  readonly demand: Demand;
  readonly attempts: Attempts;
  readonly failures: Failures;
  readonly scheduled: Scheduled;
}

/** What the chart has asked for in one step. */
export type Verdict = 'deliver-answer' | 'dismiss-callers' | undefined;

/** Answers the chart's questions and runs its effects. machines/job.ts describes each method. */
export class RequestJob implements Job {
  readonly #parts: RequestParts;
  #verdict: Verdict;
  #activeSince = 0;
  readonly #cancelTimer: Record<Limit, (() => void) | undefined> = { attempt: undefined, poll: undefined };

  constructor(parts: RequestParts) {
    this.#parts = parts;
  }

  /** Gives what the chart has asked for since the last call. */
  takeVerdict(): Verdict {
    const verdict = this.#verdict;
    this.#verdict = undefined;
    return verdict;
  }

  get #settings(): Settings {
    return this.#parts.scheduled.settings();
  }

  hasData(): boolean {
    return this.#parts.entry.updatedAt !== undefined;
  }

  age(): number {
    return this.#parts.entry.age();
  }

  isInvalidated(): boolean {
    return this.#parts.entry.isInvalidated;
  }

  isCurrent(): boolean {
    return this.#parts.entry.isCurrent;
  }

  hasOutcome(): boolean {
    return this.#parts.entry.hasOutcome;
  }

  isFresh(staleTime: number): boolean {
    return this.#parts.entry.isFresh(staleTime);
  }

  hasWritesUnderWay(): boolean {
    return this.#parts.entry.hasWritesUnderWay;
  }

  policy(): Policy {
    const { timeout, staleTime, retry, idempotent } = this.#settings;
    const isSafeToRepeat = this.#parts.entry.endpoint.kind === 'query' || !!idempotent;
    return { timeout, staleTime, isSafeToRepeat, retryLimit: retry.limit ?? defaultRetryLimit };
  }

  isWanted(): boolean {
    return this.#parts.demand.isWanted;
  }

  hasCallers(): boolean {
    return this.#parts.demand.some(isCaller);
  }

  isStaleForWatchers(option: 'refetchOnFocus' | 'refetchOnReconnect'): boolean {
    return this.#parts.demand.some(
      ({ role, isPassive, settings }) =>
        role === 'watcher' && !isPassive && settings[option] !== false && !this.isFresh(settings.staleTime),
    );
  }

  isPolled(): boolean {
    return this.#openPolls().length > 0;
  }

  pollsWhenHidden(): boolean {
    return this.#openPolls().some(({ whenHidden }) => whenHidden);
  }

  pollInterval(): number {
    const { entry, failures } = this.#parts;
    const intervals = (): number[] => this.#openPolls().map((poll) => intervalOf(poll, entry));
    return Math.min(...failures.callUserCode(intervals, []));
  }

  #openPolls(): readonly PollOptions[] {
    const { demand, entry, failures } = this.#parts;
    const { polls } = demand;
    if (polls.length === 0) return [];
    return failures.callUserCode(
      () => polls.map(({ options }) => options).filter((poll) => shouldContinue(poll, entry)),
      [],
    );
  }

  timeToPollDeadline(): number {
    return timeToDeadline(this.#parts.demand.polls, this.#activeSince, this.now());
  }

  now(): number {
    return this.#parts.services.clock.now();
  }

  isOnline(): boolean {
    const { services, failures } = this.#parts;
    return failures.callUserCode(() => services.environment.isOnline(), true);
  }

  isVisible(): boolean {
    const { services, failures } = this.#parts;
    return failures.callUserCode(() => services.environment.isVisible(), true);
  }

  isHeld(): boolean {
    const { services, scheduled } = this.#parts;
    return services.scheduler.isHeld(scheduled);
  }

  needsToken(): boolean {
    // A chain sends no token itself: its steps wait for one.
    return !this.#settings.run && !!sessionOf(this.#parts.services, this.#settings)?.needsRenewal();
  }

  hasAttemptBegun(): boolean {
    return this.#parts.attempts.hasBegun;
  }

  mayBeApplied(): boolean {
    return !!this.#parts.attempts.memory.mayBeApplied;
  }

  isTransient(error: ErrorData): boolean {
    if (error.kind === 'unexpected') return false;
    return this.#parts.failures.callUserCode(() => this.#settings.retry.when?.(error) ?? error.retryable, false);
  }

  retryDelay(failures: number, error: ErrorData): number | undefined {
    return this.#parts.failures.callUserCode(() => this.#settings.retry.delay?.(failures, error), undefined);
  }

  hasUndo(): boolean {
    return this.#parts.attempts.memory.undos?.isEmpty() === false;
  }

  timedOut(what: Limit): ErrorData {
    const { entry, demand } = this.#parts;
    const { name } = entry.endpoint;
    const reason =
      what === 'attempt'
        ? `timed out after ${this.#settings.timeout} ms.`
        : missedDeadline(Math.max(0, ...demand.polls.map(({ options }) => options.timeout ?? 0)));
    return { kind: 'timeout', endpoint: name, message: `${name}: ${reason}`, retryable: what === 'attempt' };
  }

  attempt(number: number, tell: (event: AttemptEvent) => void): () => void {
    return this.#parts.attempts.start(number, this.#settings, tell);
  }

  startTimer(limit: Limit, delay: number, onExpiry: () => void): void {
    if (delay < Infinity) this.#cancelTimer[limit] = schedule(this.#parts.services.clock, onExpiry, delay);
  }

  stopTimer(limit: Limit): void {
    this.#cancelTimer[limit]?.();
    this.#cancelTimer[limit] = undefined;
  }

  noteActive(): void {
    this.#activeSince = this.now();
  }

  renewToken(): Promise<void> {
    return this.#parts.attempts.renewToken(this.#settings);
  }

  async undo(): Promise<void> {
    await this.#parts.attempts.memory.undos?.run();
  }

  forgetSteps(): void {
    this.#parts.attempts.memory.undos?.clear();
  }

  forgetEdits(): void {
    const { services, entry } = this.#parts;
    services.cache.write(entry, { origin: 'restart' });
  }

  deliverAnswer(): void {
    this.#verdict = 'deliver-answer';
  }

  dismissCallers(): void {
    this.#verdict = 'dismiss-callers';
  }
}
