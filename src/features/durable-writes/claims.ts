import { webLocks } from '../../platform/locks.ts';

/** The sole right to send each write: a Web Lock, which the browser passes on when a tab closes or crashes. */
export interface Claims {
  /** Whether this tab holds the claim or is waiting for it. */
  has(id: string): boolean;
  /** Resolves once no other tab has the write, or the claim is released. Without Web Locks, that is at once. */
  take(id: string): Promise<void>;
  /** Hands the claim on, or stops waiting for it. */
  release(id: string): void;
  releaseAll(): void;
}

export function createClaims(storageKey: string): Claims {
  const claims = new Map<string, AbortController>();

  function release(id: string): void {
    claims.get(id)?.abort();
    claims.delete(id);
  }

  function take(id: string): Promise<void> {
    const controller = new AbortController();
    const { signal } = controller;
    const released = new Promise((resolve) => signal.addEventListener('abort', resolve));
    claims.set(id, controller);

    return new Promise((grant) => {
      const hold = (): Promise<unknown> => (grant(), released);
      const request = webLocks()?.request(`${storageKey}:${id}`, { signal }, hold) ?? hold();
      // A sandboxed frame has Web Locks, and refuses every request.
      request.catch(() => grant());
    });
  }

  return { take, release, has: (id) => claims.has(id), releaseAll: () => claims.forEach((_, id) => release(id)) };
}
