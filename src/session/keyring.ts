import type { EndReason } from '../../machines/session.ts';
import type { KeyValueStorage } from '../platform/storage/key-value.ts';
import type { Grant } from './grant.ts';
import type { Surroundings } from './surroundings.ts';
import { openVault, type Vault } from './vault.ts';

/** The one place that holds tokens. Every change takes effect in memory at once, and in storage in the same order. */
export interface Keyring {
  readonly grant: Grant | undefined;
  /** Changes with the user, so that work begun for one is never finished for another. */
  readonly epoch: number;
  readonly vault: Vault | undefined;
  hold(grant: Grant): Promise<void>;
  /** Unless the app asked for it, an end spares a sign-in that another tab has stored since. */
  end(reason: EndReason): Promise<void>;
  /** Moves the tokens' age to a clock that is `offset` ms ahead. */
  shift(offset: number): void;
}

/** A change of tokens. `reason` says why `before` ended, if it did. */
export interface Change {
  before: Grant | undefined;
  after: Grant | undefined;
  reason: EndReason;
  fromStorage: boolean;
}

export function createKeyring(
  storage: KeyValueStorage | undefined,
  key: string,
  surroundings: Surroundings,
  onChange: (change: Change) => void,
): Keyring {
  const vault = storage && openVault(storage, key, surroundings, adopt);
  /** Sign-ins that are over, and where they ended. A refresh that another tab finishes late must not revive one. */
  const over = new Map<string, 'here' | 'elsewhere'>();
  let grant: Grant | undefined;
  let epoch = 0;

  function change(after: Grant | undefined, reason: EndReason, fromStorage = false): void {
    const before = grant;
    if (before && before.signInId !== after?.signInId) over.set(before.signInId, fromStorage ? 'elsewhere' : 'here');
    if (before?.owner !== after?.owner) epoch++;
    if (after) surroundings.redactor.learn(after);
    grant = after;
    onChange({ before, after, reason, fromStorage });
  }

  function adopt(stored: Grant | undefined): void {
    if (!stored) return grant && change(undefined, 'elsewhere', true);
    const ended = over.get(stored.signInId);
    const outdated = stored.signInId === grant?.signInId && stored.revision < grant.revision;
    if (ended === 'here') void vault?.write(grant);
    else if (!ended && !outdated) change(stored, 'replaced', true);
  }

  // Storage is asked before anyone is told, because a listener may sign in or out in its turn.
  return {
    vault,
    get grant() {
      return grant;
    },
    get epoch() {
      return epoch;
    },
    async hold(next) {
      const stored = vault?.write(next);
      change(next, 'replaced');
      await stored;
    },
    async end(reason) {
      const stored = reason === 'signed-out' ? vault?.write(undefined) : vault?.check({ evenIfKnown: true });
      change(undefined, reason);
      await stored;
    },
    shift(offset) {
      if (grant) grant.receivedAt += offset;
    },
  };
}
