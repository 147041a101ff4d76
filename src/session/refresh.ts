import { amend, messageOf, RequestError } from '../errors/request-error.ts';
import { verdictOf } from '../errors/session-verdict.ts';
import { createAbortController } from '../platform/abort.ts';
import { schedule, systemClock } from '../platform/clock.ts';
import { faultOf, nextGrant, type Grant } from './grant.ts';
import type { Keyring } from './keyring.ts';
import { lockGrant } from './lock.ts';
import type { SessionOptions, Tokens } from './options.ts';
import type { Surroundings } from './surroundings.ts';

export interface Refresher {
  /** One try at new tokens. Rejects with a `RequestError` that is free of them. An abort ends only the waiting. */
  run(signal: AbortSignal): Promise<void>;
  isOwnCall(this: void, signal: AbortSignal | undefined): boolean;
  /** Aborts a refresh of tokens that have been replaced or dropped since. */
  dropOutdated(): void;
  /** The last client has left. The locks go, and an answer that is on its way is still taken. */
  detach(): void;
}

/** A call of the app's `refresh` function. The server may spend the refresh token at any moment of it. */
interface Exchange {
  readonly grant: Grant;
  readonly done: Promise<void>;
  giveUp(this: void): void;
  releaseLock(this: void): void;
}

// A write to web storage reaches other tabs later than a freed lock does, so the winner keeps the lock on the token
// that it spent. The others leave the queue as soon as they see the new one.
const lockLingers = 10_000;

/** How long after `refreshTimeout` an answer is still awaited. Until then the same refresh token is not sent again. */
const lateAnswerWindow = 90_000;

/** Gives a failure the kind `auth` exactly when it means that the session is over. */
function classify(thrown: unknown, { isSignedOut }: SessionOptions): RequestError {
  // A bare TypeError is how `fetch` says that the network failed.
  const kind = thrown instanceof TypeError ? 'network' : 'unexpected';
  const error =
    thrown instanceof RequestError ? thrown : new RequestError({ kind, message: messageOf(thrown), cause: thrown });
  const verdict = verdictOf(error);
  if (verdict === 'unrelated') return error;
  // Identity SDKs keep the OAuth error code in one of these fields.
  const fields = Object(thrown) as { code?: unknown; error?: unknown; body?: { error?: unknown } };
  const codes = [fields.code, fields.error, fields.body?.error];
  const refused =
    codes.includes('invalid_grant') ||
    (error.status === 401 && !codes.includes('invalid_client')) ||
    verdict !== undefined ||
    isSignedOut?.(error);
  return refused ? amend(error, { kind: 'auth', retryable: false }) : error;
}

export function createRefresher(options: SessionOptions, keyring: Keyring, surroundings: Surroundings): Refresher {
  const { refreshTimeout = 30_000 } = options;
  const { vault } = keyring;
  const signals = new WeakSet<AbortSignal>();
  const lingering = new Set<() => void>();
  let calling = false;
  let current: Exchange | undefined;

  function call({ refreshToken }: Grant, signal: AbortSignal): Promise<Tokens | void> {
    if (!options.refresh) throw new RequestError({ kind: 'auth', message: 'the session has no "refresh" function' });
    signals.add(signal);
    calling = true;
    try {
      return options.refresh({ refreshToken, signal });
    } finally {
      calling = false;
    }
  }

  async function askServer(grant: Grant, signal: AbortSignal): Promise<Tokens> {
    const answer = await call(grant, signal);
    const tokens: Tokens = typeof answer === 'object' && answer ? answer : {};
    // A cookie session may return whatever its server said.
    if (!grant.accessToken && !grant.refreshToken && !tokens.accessToken) return { expiresIn: tokens.expiresIn };
    const fault = faultOf(tokens) ?? (!tokens.accessToken && '"accessToken" is missing');
    if (fault) throw new Error(`"refresh" gave no usable tokens: ${fault}`);
    return tokens;
  }

  function startExchange(grant: Grant, unlock: (() => void) | undefined): Exchange {
    const controller = createAbortController();
    const releaseLock = (): void => unlock?.();
    function giveUp(): void {
      finish();
      releaseLock();
      controller.abort();
    }
    function finish(): void {
      cancelTimer();
      if (current?.giveUp === giveUp) current = undefined;
    }
    const cancelTimer = surroundings.after(refreshTimeout + lateAnswerWindow, giveUp, true);

    /** Tokens are taken whenever they come, since the server has spent the old ones. */
    async function exchange(): Promise<void> {
      let isLockKept = false;
      try {
        const tokens = await askServer(grant, controller.signal).finally(() => vault?.check());
        if (keyring.grant !== grant) return;
        finish();
        isLockKept = !!unlock && !controller.signal.aborted && surroundings.hosts.size > 0;
        if (isLockKept) linger(releaseLock);
        await keyring.hold(nextGrant(grant, tokens, surroundings.now()));
      } catch (thrown) {
        // Whoever is waiting by now would otherwise get the abort, as if it were a fault of the app's function.
        if (!controller.signal.aborted) throw thrown;
        throw new RequestError({ kind: 'timeout', message: 'no answer from an earlier refresh', cause: thrown });
      } finally {
        finish();
        if (!isLockKept) releaseLock();
      }
    }
    return { grant, giveUp, releaseLock, done: exchange() };
  }

  async function run(grant: Grant, signal: AbortSignal): Promise<void> {
    // An earlier refresh has outlasted its timeout. Sending the same token again could have the server revoke the grant.
    if (current?.grant === grant) return current.done;
    await vault?.check();
    const unlock = vault && (await lockGrant(grant, signal));
    await vault?.check();
    if (signal.aborted || keyring.grant !== grant) return unlock?.();
    current = startExchange(grant, unlock);
    return current.done;
  }

  function linger(release: () => void): void {
    lingering.add(release);
    surroundings.after(lockLingers, () => lingering.delete(release) && release(), true);
  }

  return {
    async run(signal) {
      try {
        if (keyring.grant) await run(keyring.grant, signal);
      } catch (thrown) {
        throw surroundings.redactor.error(classify(thrown, options));
      }
    },
    isOwnCall: (signal) => calling || (signal !== undefined && signals.has(signal)),
    dropOutdated() {
      if (current && current.grant !== keyring.grant) current.giveUp();
    },
    detach() {
      for (const release of lingering) release();
      lingering.clear();
      if (!current) return;
      current.releaseLock();
      // The client's timers end with it, so the real clock bounds the wait from here.
      const cancelTimer = schedule(systemClock, current.giveUp, lateAnswerWindow, true);
      current.done.then(cancelTimer, cancelTimer);
    },
  };
}
