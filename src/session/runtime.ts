import { createActor, fromPromise, type Actor, type SnapshotFrom } from 'xstate';
import { sessionMachine, type EndReason } from '../../machines/session.ts';
import { catching } from '../errors/reporter.ts';
import { dueAt, type Grant } from './grant.ts';
import { createKeyring, type Change, type Keyring } from './keyring.ts';
import type { SessionOptions } from './options.ts';
import type { SessionEnding, SessionState } from './port.ts';
import { createRefresher, type Refresher } from './refresh.ts';
import type { Surroundings } from './surroundings.ts';

/** A session's running chart, joined to its tokens and its clients. */
export interface Runtime {
  readonly key: string;
  readonly options: SessionOptions;
  readonly surroundings: Surroundings;
  readonly keyring: Keyring;
  readonly refresher: Refresher;
  readonly actor: Actor<typeof sessionMachine>;
  /** Grants whose access token the inspector has spoiled. */
  readonly spoiled: WeakSet<Grant>;
  state(): SessionState;
}

const endings: Record<EndReason, SessionEnding> = {
  'signed-out': { kind: 'cancelled', reason: 'the user signed out.' },
  elsewhere: { kind: 'cancelled', reason: 'the session ended in another tab.' },
  replaced: { kind: 'cancelled', reason: 'another user signed in.' },
  expired: { kind: 'auth', reason: 'the session expired and could not be renewed. Sign in again.' },
  revoked: { kind: 'auth', reason: 'the server ended the session. Sign in again.' },
};

function stateOf({ value: status, context }: SnapshotFrom<typeof sessionMachine>, now: number): SessionState {
  const { endedBecause, wait } = context;
  return {
    status,
    signedIn: status !== 'restoring' && status !== 'signed-out',
    ...(endedBecause && { endedBecause }),
    ...(status === 'backing-off' && { nextAttemptAt: now + wait }),
  };
}

export function startRuntime(options: SessionOptions, key: string, surroundings: Surroundings): Runtime {
  const { storage, refreshTimeout = 30_000, refreshRetries = 3 } = options;
  const { hosts, now } = surroundings;
  const keyring = createKeyring(storage, key, surroundings, announce);
  const refresher = createRefresher(options, keyring, surroundings);

  const machine = sessionMachine.provide({
    actors: {
      restore: fromPromise(async () => keyring.vault?.check()),
      refresh: fromPromise(({ signal }) => refresher.run(signal)),
    },
    guards: { tokenHasRunOut: () => !!keyring.grant && now() >= dueAt(keyring.grant, 0) },
  });
  const actor = createActor(machine, {
    input: { hasStorage: !!storage, refreshTimeout, retryLimit: refreshRetries },
    clock: {
      setTimeout: (callback, delay) => surroundings.after(delay, callback),
      clearTimeout: (cancel: () => void) => cancel(),
    },
    inspect: (event) => hosts.forEach((host) => host.inspect(event)),
  });
  let state = stateOf(actor.getSnapshot(), now());
  let announcing = 0;

  function publish(): void {
    const next = stateOf(actor.getSnapshot(), now());
    if (announcing > 0 || (next.status === state.status && next.endedBecause === state.endedBecause)) return;
    state = next;
    for (const host of hosts) host.publish(state);
  }

  /** The chart, the cache and the store all learn of a new user in one tick, and the store last. */
  function announce({ before, after, reason, fromStorage }: Change): void {
    refresher.dropOutdated();
    const restoring = actor.getSnapshot().matches('restoring');
    if (!before && !after && !restoring) return;
    const sameUser = after && (before ? before.owner === after.owner : restoring && fromStorage);
    announcing++;
    try {
      actor.send(after ? { type: 'TOKENS_RECEIVED' } : { type: 'END', reason });
      if (!sameUser) for (const host of hosts) host.reset(before || !after ? endings[reason] : undefined);
    } finally {
      announcing--;
    }
    publish();
    if (before && !sameUser) catching(() => options.onEnd?.(reason), surroundings.report);
  }

  actor.on('DROP_TOKENS', () => void keyring.end('expired'));
  actor.subscribe(publish);
  actor.start();
  return { key, options, surroundings, keyring, refresher, actor, spoiled: new WeakSet(), state: () => state };
}
