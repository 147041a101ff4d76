import { createActor, type InspectionEvent, type SnapshotFrom } from 'xstate';
import type { RequestEvent } from '../../machines/request-rules.ts';
import { requestMachine } from '../../machines/request.ts';
import { toRequestError } from '../errors/request-error.ts';
import { actorClock } from '../platform/clock.ts';
import type { RequestState, Status } from '../store/request-state.ts';
import { emit, type Core } from './core.ts';
import { publish } from './entries.ts';
import { isAtRest, type Entry, type Live } from './entry.ts';
import { noteThrown, present } from './failures.ts';
import { createJob } from './job.ts';
import { concludeRound } from './outcomes.ts';
import { viewOf } from './view.ts';

type Snapshot = SnapshotFrom<typeof requestMachine>;

function statusOf({ value }: Snapshot, entry: Entry): Status {
  if (typeof value === 'string') return value === 'undoing' ? 'loading' : (value as Status);
  if (typeof value.active === 'string') return value.active as Status;
  // A poll that has had no answer yet has only its failure to show between rounds.
  return entry.updatedAt === undefined ? 'error' : 'polling';
}

const isInspected = (core: Core): boolean => !!core.listeners.inspection?.size;

/** Carries a step of the chart into the entry's state, and its outcome to those who wait. */
function follow(core: Core, entry: Entry, live: Live, snapshot: Snapshot): void {
  const { attempt, error, nextAttemptAt, progress } = snapshot.context;
  const status = statusOf(snapshot, entry);
  const shownError = status === 'loading' ? undefined : error;
  const isNewFailure = shownError !== live.failure?.source;
  if (isNewFailure) live.failure = shownError && present(core, entry, live, shownError);

  const { data, updatedAt } = entry.state;
  const isSameData = !live.answered && updatedAt === entry.updatedAt;
  const state = {
    status,
    data: isSameData ? data : viewOf(core, entry),
    error: live.failure?.shown,
    attempt: status === 'idle' ? 0 : attempt,
    nextAttemptAt,
    updatedAt: entry.updatedAt,
  };
  publish(core, entry, (progress ? { ...state, progress } : state) as RequestState);

  const hasStopped = isAtRest(entry);
  if (hasStopped || status === 'polling' || status === 'error') {
    concludeRound(core, entry, live, hasStopped, isNewFailure);
  }
  if (hasStopped) core.sync.afterFlush(() => retire(core, entry, live));
  live.left?.abort();
}

/** A settled entry keeps no actor: its state is enough to start another. */
function retire(core: Core, entry: Entry, live: Live): void {
  if (entry.live !== live || !isAtRest(entry)) return;
  entry.live = undefined;
  // At rest it holds no timer and no child, so stopping it is news to an inspector only.
  if (isInspected(core)) live.actor.stop();
  emit(core, 'released', entry);
}

function startActor(core: Core, entry: Entry, live: Live): void {
  const { status, attempt } = entry.state;
  const context = { job: createJob(core, entry, live), attempt, retries: 0, replayed: false };
  const value = status === 'success' || status === 'error' ? status : 'idle';
  live.actor = createActor(requestMachine, {
    id: entry.key,
    input: context.job,
    snapshot: { status: 'active', value, context, children: {} } as Snapshot,
    clock: actorClock(core.clock),
    inspect: isInspected(core) ? (event: InspectionEvent) => emit(core, 'inspection', event) : undefined,
  });
  // XState files each timer under this id, in a plain object. Ids that never repeat cost the engine a hidden class
  // each. The actor is alone in its system, so only an inspector needs its id to be unique.
  if (!isInspected(core)) live.actor.sessionId = 'request';
  live.actor.start();

  live.actor.subscribe({
    next: (snapshot) => follow(core, entry, live, snapshot),
    // One of the app's callbacks threw inside a guard or a delay, which ends an actor. Its successor ends the request.
    error(thrown) {
      live.attempt?.abort();
      const error = toRequestError(entry.endpoint.name, live.bug ?? thrown);
      live.bug = live.answered = undefined;
      startActor(core, entry, live);
      live.actor.send({ type: 'CANCEL', error: noteThrown(entry, error) });
    },
  });
}

/** The entry's running part, started if it was at rest. Send it an event next. */
export function revive(core: Core, entry: Entry): Live {
  if (!entry.live) startActor(core, entry, (entry.live = { callers: new Set(), scratch: {} } as Live));
  return entry.live;
}

export function send(core: Core, entry: Entry, event: RequestEvent): void {
  revive(core, entry).actor.send(event);
}
