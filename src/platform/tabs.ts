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
