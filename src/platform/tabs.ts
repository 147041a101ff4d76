// Servers, workers, React Native and pages on plain HTTP each lack some of these.
const host: Partial<Pick<typeof globalThis, 'BroadcastChannel'> & EventTarget> = globalThis;

/** A line to the other tabs of this origin. Where the platform has none, nothing is sent or heard. */
export function openChannel(
  name: string,
  listener: (message: unknown) => void,
): { post(message: unknown): void; close(): void } {
  let channel = host.BroadcastChannel && new host.BroadcastChannel(name);
  channel?.addEventListener('message', (event?: MessageEvent) => listener(event?.data));
  (channel as { unref?(): void } | undefined)?.unref?.();
  return {
    post: (message) => channel?.postMessage(message),
    close() {
      channel?.close();
      channel = undefined;
    },
  };
}

/** Hears when another tab may have changed the record under `key`, and tells the others of this tab's changes. */
export function watchTabs(key: string, listener: () => void): { notify(): void; close(): void } {
  const onStorage = (event: Event): void => {
    if (((event as StorageEvent).key ?? key) === key) listener();
  };
  // Only web storage has an event of its own.
  const channel = openChannel(key, () => listener());
  host.addEventListener?.('storage', onStorage);
  // A page in the back-forward cache hears nothing while it is there.
  host.addEventListener?.('pageshow', listener);
  return {
    notify: () => channel.post(null),
    close() {
      channel.close();
      host.removeEventListener?.('storage', onStorage);
      host.removeEventListener?.('pageshow', listener);
    },
  };
}
