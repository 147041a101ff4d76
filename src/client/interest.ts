import { failure } from '../errors/request-error.ts';
import { emit, type Core } from './core.ts';
import { obtain } from './entries.ts';
import { interestsOf, isWanted, type Entry, type Interest, type Target } from './entry.ts';
import { abandon } from './outcomes.ts';

/** The target's entry, for someone who is about to use it. Throws if the client cannot serve them. */
export function open(core: Core, target: Target): Entry {
  const { endpoint, settings } = target;
  core.sync.slice();
  if (settings.durable && !core.storesWrites) {
    throw failure(endpoint.name, 'request', 'a durable write needs `plugins: [durableWrites(…)]` on the client.');
  }
  const entry = core.disposed ? undefined : obtain(core, target);
  if (!entry || core.disposed) throw failure(endpoint.name, 'cancelled', 'the client has been disposed.');
  return entry;
}

/** Stops what nobody wants any more, and has the entry run by the options of someone who stays. */
export function leave(core: Core, entry: Entry, { settings }: Interest): void {
  if (!isWanted(entry)) {
    abandon(core, entry);
    return emit(core, 'released', entry);
  }
  if (entry.settings !== settings && !settings.poll) return;

  for (const other of interestsOf(entry)) {
    if (other.settings === settings) return;
    entry.settings = other.settings;
  }
  if (!settings.poll || entry.state.status !== 'polling') return;
  // After a failed round, those who stay are owed the answer that the next one would have brought.
  core.send(entry, { type: entry.stale ? 'FETCH' : 'POLL' });
}
