import { createActor, type Actor } from 'xstate';
import { requestMachine } from '../../machines/request.ts';
import type { RequestEvent } from '../../machines/request-events.ts';
import type { Entry } from '../cache/entry.ts';
import type { Settings } from '../endpoint/settings.ts';
import type { RequestError } from '../errors/request-error.ts';
import { actorClock } from '../platform/clock.ts';
import { Attempts } from './attempts.ts';
import { Demand, type Interest } from './demand.ts';
import { Failures } from './failures.ts';
import { RequestJob, type RequestParts } from './job.ts';
import type { Scheduled } from './scheduler.ts';
import type { Services } from './services.ts';
import { finishStep, isAtRest, type Snapshot } from './step.ts';

export type RequestActor = Actor<typeof requestMachine>;

/** A machine that can run an entry, and the job that answers its questions. */
export interface Chart {
  readonly machine: typeof requestMachine;
  readonly Job: typeof RequestJob;
}

const requestChart: Chart = { machine: requestMachine, Job: RequestJob };

const chartOf = ({ endpoint }: Entry): Chart => (endpoint.chart as Chart | undefined) ?? requestChart;

/** `Services`, and the lifecycles of the entries that are in use. Only code above a single lifecycle needs those. */
export interface Scope extends Services {
  readonly lifecycles: Map<Entry, Lifecycle>;
  /** The calls of mutations whose promise has yet to settle. */
  readonly openCalls: Set<Entry>;
}

/** The entry's lifecycle, which is made if there is none. Tell it an event next, or it is never let go. */
export function lifecycleOf(scope: Scope, entry: Entry): Lifecycle {
  let lifecycle = scope.lifecycles.get(entry);
  if (!lifecycle) {
    lifecycle = new Lifecycle(scope, entry);
    scope.lifecycles.set(entry, lifecycle);
    scope.cache.retain(entry);
  }
  return lifecycle;
}

/**
 * The chart of one entry, with the entry's watchers and callers. It has an actor only while the chart is not at
 * rest. With no actor, no watcher and no caller left, it lets go of the entry and is itself dropped.
 */
export class Lifecycle implements Scheduled {
  readonly entry: Entry;
  readonly demand: Demand;
  readonly #scope: Scope;
  #running: { actor: RequestActor; parts: RequestParts } | undefined;

  constructor(scope: Scope, entry: Entry) {
    this.entry = entry;
    this.demand = new Demand(scope.clock);
    this.#scope = scope;
  }

  get actor(): RequestActor | undefined {
    return this.#running?.actor;
  }

  /** Whether nobody is interested in the entry and its chart is at rest. */
  get isUnused(): boolean {
    return this.demand.isEmpty && (!this.actor || isAtRest(this.actor.getSnapshot()));
  }

  settings(): Settings {
    return this.demand.settings ?? this.entry.settings;
  }

  /** Tells the chart what has happened. An actor is started only if the chart would do something about it. */
  tell(event: RequestEvent, parts: RequestParts = this.#parts()): void {
    if (!this.#running) {
      const job = new (chartOf(this.entry).Job)(parts);
      const snapshot = restingSnapshot(this.entry, job);
      if (!snapshot.can(event) && !parts.failures.hasCallbackError) return this.#rest();
      this.#startActor(parts, job, snapshot);
    }
    this.actor?.send(event);
  }

  wouldStart(event: RequestEvent): boolean {
    const snapshot =
      this.actor?.getSnapshot() ?? restingSnapshot(this.entry, new (chartOf(this.entry).Job)(this.#parts()));
    return isAtRest(snapshot) && snapshot.can(event);
  }

  wake(): void {
    this.tell({ type: 'WAKE' });
  }

  /** Ends the request with this error. */
  fail(error: RequestError): void {
    const parts = this.#parts();
    this.tell({ type: 'CANCEL', error: parts.failures.forChart(error) }, parts);
  }

  /** Tells the chart that these watchers or callers have left. They have been taken out of `demand` already. */
  tellDeparture(departed: readonly Interest[]): void {
    this.tell({ type: 'LEFT' });
    if (departed.some(({ settings }) => settings.poll)) this.tell({ type: 'POLL_CHANGED', isNew: false });
  }

  /** Gives up the undos of a chain, which could only be sent as another user or by a disposed client. */
  revokeUndos(): void {
    this.#running?.parts.attempts.memory.undos?.revoke();
  }

  /** Those of the running actor, or else new ones for the next. */
  #parts(): RequestParts {
    if (this.#running) return this.#running.parts;
    const { entry, demand } = this;
    const services = this.#scope;
    const failures = new Failures(services, entry);
    return { services, entry, demand, failures, attempts: new Attempts(services, entry, failures), scheduled: this };
  }

  #startActor(parts: RequestParts, job: RequestJob, snapshot: Snapshot): void {
    const { clock, features, report } = this.#scope;
    const { key, state } = this.entry;
    if (state.error) parts.failures.resume(state.error);
    const options = { id: key, input: job, snapshot, clock: actorClock(clock), inspect: features.inspector() };
    const actor = createActor(chartOf(this.entry).machine, options);
    this.#running = { actor, parts };
    actor.start();
    actor.subscribe({ next: (next) => this.#afterStep(parts, job, next), error: report });
  }

  #afterStep(parts: RequestParts, job: RequestJob, snapshot: Snapshot): void {
    const verdict = job.takeVerdict();
    const callbackError = parts.failures.takeCallbackError();
    if (callbackError) {
      // One of the app's callbacks threw, so the step was taken on a fallback value. Nobody gets to see that step.
      this.fail(callbackError);
    } else {
      const departed = finishStep(parts, snapshot, verdict);
      // Not at once: events that were sent during this step are still waiting in the actor's mailbox.
      if (isAtRest(snapshot)) this.#scope.store.afterFlush(() => this.#retireActor());
      else if (departed.length > 0) this.tellDeparture(departed);
    }
    parts.attempts.abortAbandoned();
  }

  #retireActor(): void {
    const { actor } = this;
    if (!actor || !isAtRest(actor.getSnapshot())) return;
    this.#running = undefined;
    // An actor at rest has no timer and no child, so only an inspector can tell whether it was stopped.
    if (this.#scope.features.inspector()) actor.stop();
    this.#rest();
  }

  #rest(): void {
    const { entry, demand } = this;
    const { cache, lifecycles } = this.#scope;
    cache.show(entry);
    if (!demand.isEmpty || lifecycles.get(entry) !== this) return;
    lifecycles.delete(entry);
    cache.release(entry, demand.settings?.gcTime);
  }
}

/** The chart as it was when the entry came to rest. The entry's state holds all that is needed for that. */
function restingSnapshot(entry: Entry, job: RequestJob): Snapshot {
  const { status, attempt, error } = entry.state;
  const value = status as 'idle' | 'success' | 'error';
  return chartOf(entry).machine.resolveState({ value, context: { job, attempt, error, retries: 0, replayed: false } });
}
