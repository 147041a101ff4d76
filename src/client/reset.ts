import { failure } from '../errors/request-error.ts';
import type { Ending } from '../session/port.ts';
import { journalOf } from './chain.ts';
import type { Core } from './core.ts';
import { remove } from './entries.ts';
import { dropConfirmedLayers, isAtRest, isWanted, type Entry } from './entry.ts';

/** Runs `work` while no request may start, so that cancelling a write does not let the next in its queue go. */
export function whileHeld(core: Core, work: () => void): void {
  const holdAll = (): boolean => true;
  core.holds.add(holdAll);
  core.guard(work);
  core.holds.delete(holdAll);
  core.wake();
}

export function forgetData(entry: Entry): void {
  entry.data = entry.updatedAt = entry.validators = undefined;
  entry.graceUntil = 0;
  dropConfirmedLayers(entry);
}

/** Ends the entry's request, as `ending` says if one is given, and drops its data. A watched query starts over. */
export function drop(core: Core, entry: Entry, ending?: Ending): void {
  const journal = journalOf(entry.live?.scratch);
  if (journal && ending) Object.assign(journal, { undos: [], isVoid: true });
  forgetData(entry);

  const wasRunning = !isAtRest(entry);
  if (wasRunning) {
    core.send(entry, {
      type: 'CANCEL',
      error: ending && failure(entry.endpoint.name, ending.kind, ending.reason).toJSON(),
    });
  }
  if (!entry.watchers && isAtRest(entry) && !entry.layers) return remove(core, entry);
  // A write keeps the error that says why it was lost.
  if (!wasRunning || ending?.kind === 'cancelled') core.send(entry, { type: 'CANCEL' });
  if (entry.endpoint.kind === 'query' && isWanted(entry) && !core.disposed) core.send(entry, { type: 'FETCH' });
}
