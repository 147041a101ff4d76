import { withLock } from '../platform/locks.ts';
import type { Grant } from './grant.ts';

/**
 * Waits for the sole right to spend this grant's refresh token, and gives the function that hands it back. The browser
 * hands it back for a tab that closes. Resolves with nothing if `signal` aborts first.
 */
export function lockGrant({ signInId, revision }: Grant, signal: AbortSignal): Promise<(() => void) | undefined> {
  return new Promise((resolve) => {
    const name = `wirechart.session:${signInId}:${revision}`;
    withLock(name, signal, () => new Promise<void>(resolve)).catch(() => resolve(undefined));
  });
}
