import { withLock } from '../../platform/locks.ts';

/** The sole right to send each write: a Web Lock, which the browser passes on when a tab closes or crashes. */
export interface Claims {
  /** Whether this tab holds the claim or is waiting for it. */
  isWanted(id: string): boolean;
  isHeld(id: string): boolean;
  /** Resolves once no other tab has the write, or the claim is released. Without Web Locks, that is at once. */
  take(id: string): Promise<void>;
  /** Hands the claim on, or stops waiting for it. */
  release(id: string): void;
  releaseAll(): void;
}

export function createClaims(storageKey: string): Claims {
  const claims = new Map<string, { controller: AbortController; isHeld: boolean }>();

  function release(id: string): void {
    claims.get(id)?.controller.abort();
    claims.delete(id);
  }

  function take(id: string): Promise<void> {
    const claim = { controller: new AbortController(), isHeld: false };
    const { signal } = claim.controller;
    const released = new Promise((resolve) => signal.addEventListener('abort', resolve));
    claims.set(id, claim);

    return new Promise((resolve) => {
      function hold(): Promise<unknown> {
        claim.isHeld = true;
        resolve();
        return released;
      }
      withLock(`${storageKey}:${id}`, signal, hold).catch(() => resolve());
    });
  }

  return {
    take,
    release,
    isWanted: (id) => claims.has(id),
    isHeld: (id) => !!claims.get(id)?.isHeld,
    releaseAll: () => claims.forEach((_, id) => release(id)),
  };
}
