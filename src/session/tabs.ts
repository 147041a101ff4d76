import { webLocks } from '../platform/locks.ts';
import type { Grant } from './grant.ts';

// Servers, workers, React Native and pages on plain HTTP each lack some of these.
const host: Partial<Pick<typeof globalThis, 'BroadcastChannel'> & EventTarget> = globalThis;

/** Hears when another tab may have changed the record under `key`, and tells the others of this tab's changes. */
export function watchTabs(key: string, listener: () => void): { notify(): void; close(): void } {
  const onStorage = (event: Event): void => {
    if (((event as StorageEvent).key ?? key) === key) listener();
  };
  // Only web storage has an event of its own.
  const channel = host.BroadcastChannel && new host.BroadcastChannel(key);
  channel?.addEventListener('message', listener);
  (channel as { unref?(): void } | undefined)?.unref?.();
  host.addEventListener?.('storage', onStorage);
  // A page in the back-forward cache hears nothing while it is there.
  host.addEventListener?.('pageshow', listener);
  return {
    notify: () => channel?.postMessage(null),
    close() {
      channel?.close();
      host.removeEventListener?.('storage', onStorage);
      host.removeEventListener?.('pageshow', listener);
    },
  };
}

/**
 * Waits for the sole right to spend this grant's refresh token, and gives the function that hands it back. The browser
 * hands it back for a tab that closes. Resolves with nothing if there are no Web Locks or `signal` aborts.
 */
export function lockGrant({ signInId, revision }: Grant, signal: AbortSignal): Promise<(() => void) | undefined> {
  return new Promise((resolve) => {
    const locks = webLocks();
    if (!locks) return resolve(undefined);
    locks
      .request(`wirechart.session:${signInId}:${revision}`, { signal }, () => new Promise<void>(resolve))
      .catch(() => resolve(undefined));
  });
}
