import { on, type Core } from './core.ts';
import { isFresh } from './entry.ts';

/** When the page or the network comes back, wakes what waited for it and refetches stale watched queries. */
export function followEnvironment(core: Core): void {
  const stop = core.environment.subscribe((change) => {
    const option = change === 'focus' ? 'refetchOnFocus' : 'refetchOnReconnect';
    const now = core.clock.now();
    for (const entry of core.entries.values()) {
      if (entry.live) core.send(entry, { type: 'WAKE' });
      const { status } = entry.state;
      if (entry.endpoint.kind !== 'query' || (status !== 'success' && status !== 'error')) continue;
      const wants = [...(entry.watchers ?? [])].some(
        ({ settings }) => settings[option] !== false && !isFresh(entry, settings, now),
      );
      if (wants) core.send(entry, { type: 'FETCH' });
    }
  });
  on(core, 'disposed', stop);
}
