import { amend, messageOf, RequestError } from '../errors/request-error.ts';
import { verdictOf } from '../errors/session-verdict.ts';
import { faultOf, nextGrant, type Grant } from './grant.ts';
import type { Keyring } from './keyring.ts';
import { lockGrant } from './lock.ts';
import type { SessionOptions, Tokens } from './options.ts';
import type { Surroundings } from './surroundings.ts';

export interface Refresher {
  /** One try at new tokens. Rejects with a `RequestError` that is free of them. */
  run(signal: AbortSignal): Promise<void>;
  isOwnCall(this: void, signal: AbortSignal | undefined): boolean;
  releaseLocks(): void;
}

// A write to web storage reaches other tabs later than a freed lock does, so the winner keeps the lock on the token
// that it spent. The others leave the queue as soon as they see the new one.
const lockLingers = 10_000;

/** Gives a failure the kind `auth` exactly when it means that the session is over. */
function classify(thrown: unknown, { isSignedOut }: SessionOptions): RequestError {
  // A bare TypeError is how `fetch` says that the network failed.
  const kind = thrown instanceof TypeError ? 'network' : 'unexpected';
  const error =
    thrown instanceof RequestError ? thrown : new RequestError({ kind, message: messageOf(thrown), cause: thrown });
  // Identity SDKs keep the OAuth error code in one of these fields.
  const fields = Object(thrown) as { code?: unknown; error?: unknown; body?: { error?: unknown } };
  const codes = [fields.code, fields.error, fields.body?.error];
  const refused =
    codes.includes('invalid_grant') ||
    (error.status === 401 && !codes.includes('invalid_client')) ||
    verdictOf(error) !== undefined ||
    isSignedOut?.(error);
  return refused ? amend(error, { kind: 'auth', retryable: false }) : error;
}

export function createRefresher(options: SessionOptions, keyring: Keyring, surroundings: Surroundings): Refresher {
  const { vault } = keyring;
  const signals = new WeakSet<AbortSignal>();
  const lingering = new Set<() => void>();
  let calling = false;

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

  /** Tokens that come after the timeout are still taken, since the server has spent the old ones. */
  async function exchange(grant: Grant, signal: AbortSignal): Promise<Grant | undefined> {
    await vault?.check();
    if (signal.aborted || keyring.grant !== grant) return undefined;
    const tokens = await askServer(grant, signal).finally(() => vault?.check());
    return nextGrant(grant, tokens, surroundings.now());
  }

  async function run(grant: Grant, signal: AbortSignal): Promise<void> {
    await vault?.check();
    const release = vault && (await lockGrant(grant, signal));
    const giveUp = (): void => release?.();
    signal.addEventListener('abort', giveUp);
    try {
      const next = await exchange(grant, signal);
      if (!next || keyring.grant !== grant) return giveUp();
      signal.removeEventListener('abort', giveUp);
      if (release && !signal.aborted) linger(release);
      else giveUp();
      await keyring.hold(next);
    } catch (error) {
      giveUp();
      throw error;
    }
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
    releaseLocks() {
      for (const release of lingering) release();
      lingering.clear();
    },
  };
}
