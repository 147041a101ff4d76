import type { AnyEventObject } from 'xstate';
import type { RequestContext } from '../../../machines/request-rules.ts';
import type { SessionContext } from '../../../machines/session.ts';
import type { Origin } from '../../features/feature.ts';
import { leafOf } from '../chart/chart.ts';
import { eventName } from '../chart/transitions.ts';
import { formatDuration } from '../format.ts';

/** A step, with what the chart knew once it had taken it. */
export interface Circumstances<Context> {
  event: AnyEventObject;
  from: string;
  to: string;
  context: Context;
}

/** A failure in a word or two. Its message stays out, since that may quote the server. */
export function nameFailure(error: unknown): string | undefined {
  const { kind, status } = (error ?? {}) as { kind?: string; status?: number };
  if (status !== undefined && status >= 300) return `${status}`;
  return kind === 'timeout' || kind === 'cancelled' ? kind : kind && `${kind} error`;
}

const causes: Record<string, string> = {
  FETCH: 'asked for',
  RESTART: 'refetched',
  WATCHED: 'a watcher mounted',
  LEFT: 'a watcher or caller left',
  POLL_CHANGED: 'a poll changed',
  FOCUSED: 'the page came into view',
  RECONNECTED: 'back online',
  DATA_SET: 'data was set',
  RESTORED: 'data was restored',
  EVICTED: 'evicted',
  USER_CHANGED: 'the user changed',
  SIGNED_IN: 'someone signed in',
  RETRY_NOW: 'told not to wait',
  WAKE: 'free to go',
  INVALIDATED: 'invalidated',
  'loading INVALIDATED': 'invalidated while it loaded',
  ANSWERED: 'answered',
  OPENED: 'the connection is open',
  'streaming ANSWERED': 'the stream has ended',
  CANCEL: 'cancelled',
  POLL_EXPIRED: 'the poll ran out of time',
  'retrying after plannedWait': 'backoff over',
  'waiting after plannedWait': 'poll due',
  'refreshing-token on done': 'token ready',
  'undoing on done': 'steps undone',
  TOKENS_RECEIVED: 'tokens received',
  TOKEN_DUE: 'the token is about to expire',
  TOKEN_REJECTED: 'the server rejected the token',
  DETACH: 'the last client left',
  'after backoff': 'backoff over',
  'after refreshTimeout': 'the refresh timed out',
  'restoring on done': 'no tokens in storage',
};

function causeOf({ event, from }: Circumstances<unknown>): string {
  const name = eventName(event.type);
  const failure = nameFailure(event.error);
  if (failure) return name === 'on error' ? `refresh failed: ${failure}` : failure;
  return causes[`${leafOf(from)} ${name}`] ?? causes[name] ?? name;
}

const dataCauses: Partial<Record<Origin, string>> = {
  value: 'data was set',
  edit: 'data was edited',
  restored: 'data was restored',
};

/** The chart takes data from the app or from storage for an answer. `origin` is that of the entry's last change. */
export function explainAnswer({ event }: Circumstances<unknown>, origin: Origin | undefined): string | undefined {
  return event.type === 'ANSWERED' && origin ? dataCauses[origin] : undefined;
}

/** Why a request starts. `invalidation` says who made the entry stale since its last request, if anyone did. */
export function explainStart(step: Circumstances<unknown>, invalidation: string | undefined): string {
  const { type, wasThere } = step.event;
  if (type === 'INVALIDATED' && invalidation) return invalidation;
  const cause = wasThere ? 'emptied while it was watched' : causeOf(step);
  return invalidation ? `${cause}, after ${invalidation}` : cause;
}

/** `queue` is the name of the queue that the entry writes through. */
export function explainRequest(
  step: Circumstances<RequestContext>,
  queue: string | undefined,
  cause: string = causeOf(step),
): string {
  const { job, attempt, retries, error, nextAttemptAt = 0 } = step.context;
  const { isSafeToRepeat, retryLimit } = job.policy();
  const wait = formatDuration(nextAttemptAt - job.now());
  // A replay with a new token is an attempt, but uses up no retry.
  const most = attempt + retryLimit - retries + (leafOf(step.to) === 'retrying' ? 1 : 0);
  const count =
    isSafeToRepeat && retryLimit > 0 && most < Infinity ? `attempt ${attempt} of ${most}` : `attempt ${attempt}`;
  const hasRunOut = isSafeToRepeat && retries >= retryLimit && retries > 0;
  const effects: Record<string, string | false> = {
    loading: count,
    retrying: `${count}, next in ${wait}`,
    queued: `waiting for ${error ? 'the network' : queue === undefined ? 'a free slot or the session' : `its turn in "${queue}"`}`,
    'refreshing-token': 'waiting for a new token',
    waiting: `next poll in ${wait}`,
    paused: 'but the page is hidden',
    undoing: 'undoing its steps',
    error: step.event.type === 'FAILED' && (hasRunOut ? `${count}, no retries left` : 'not retried'),
  };
  return [cause, effects[leafOf(step.to)]].filter(Boolean).join(', ');
}

export function explainSession(step: Circumstances<SessionContext>): string {
  const { retries, retryLimit, wait, endedBecause } = step.context;
  if (step.event.type === 'END') return `ended: ${endedBecause}`;
  if (step.to !== 'backing-off') return causeOf(step);
  return `${causeOf(step)}, attempt ${retries} of ${retryLimit + 1}, next in ${formatDuration(wait)}`;
}
