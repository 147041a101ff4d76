import type { Core } from './core.ts';
import { isFresh } from './entry.ts';

/** The page or the network is back: wakes what waited for it, and refetches stale watched queries. */
export function revalidate(core: Core, change: 'focus' | 'reconnect'): void {
  const option = change === 'focus' ? 'refetchOnFocus' : 'refetchOnReconnect';
  const now = core.clock.now();
  for (const entry of core.entries.values()) {
    if (entry.live) core.send(entry, { type: 'WAKE' });
    const { status } = entry.state;
    if (entry.endpoint.kind !== 'query' || (status !== 'success' && status !== 'error')) continue;
    const isDue = [...(entry.watchers ?? [])].some(
      ({ settings }) => settings[option] !== false && !isFresh(entry, settings, now),
    );
    if (isDue) core.send(entry, { type: 'FETCH' });
  }
}
