import { failure } from '../errors/request-error.ts';
import { on, type Core } from './core.ts';
import type { Entry } from './entry.ts';

export function isHeld(core: Core, entry: Entry): boolean {
  for (const hold of core.holds) if (hold(entry)) return true;
  return false;
}

/** Keeps the line of `queued` requests and the concurrency limit. Makes `core.wake`. */
export function createAdmission(core: Core): Core['wake'] {
  const { concurrency = Infinity } = core.options;
  if (!(concurrency >= 1)) throw failure('createClient', 'request', 'concurrency must be 1 or more.');
  const waiting = new Set<Entry>();
  let onTheWire = 0;

  // A chain takes no slot: its steps do, and they would wait for it for ever.
  const takesSlot = (entry: Entry, { status } = entry.state): boolean => status === 'loading' && !entry.settings.run;

  const hasSlot = (): boolean => onTheWire < concurrency;

  function wakeWhile(isWorthIt: () => boolean): void {
    for (const entry of waiting) {
      if (!isWorthIt()) return;
      if (!isHeld(core, entry)) core.send(entry, { type: 'WAKE' });
    }
  }

  core.holds.add((entry) => !hasSlot() && !entry.settings.run && !takesSlot(entry));

  on(core, 'changed', (entry, before) => {
    if (entry.state.status === 'queued') waiting.add(entry);
    else waiting.delete(entry);
    const change = Number(takesSlot(entry)) - Number(takesSlot(entry, before));
    onTheWire += change;
    if (change < 0 && concurrency < Infinity) wakeWhile(hasSlot);
  });
  return () => wakeWhile(() => true);
}
