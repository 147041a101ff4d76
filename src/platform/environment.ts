/** What the client knows of the network and the page. Replace it in React Native and in tests. */
export interface Environment {
  isOnline(): boolean;
  isVisible(): boolean;
  /** Reports that the page came back into view or the network returned. Returns the unsubscribe function. */
  subscribe(listener: (change: 'focus' | 'reconnect') => void): () => void;
}

// Servers and workers lack some of these globals, and Node's `navigator` has no `onLine`.
const host: Partial<Pick<Window, 'navigator' | 'document' | 'addEventListener' | 'removeEventListener'>> = globalThis;

export const browserEnvironment: Environment = {
  isOnline: () => host.navigator?.onLine !== false,
  isVisible: () => host.document?.visibilityState !== 'hidden',
  subscribe(listener) {
    const onOnline = (): void => listener('reconnect');
    const onVisibility = (): void => {
      if (browserEnvironment.isVisible()) listener('focus');
    };
    host.addEventListener?.('online', onOnline);
    host.document?.addEventListener('visibilitychange', onVisibility);
    return () => {
      host.removeEventListener?.('online', onOnline);
      host.document?.removeEventListener('visibilitychange', onVisibility);
    };
  },
};
