import { mapLeaves } from '../platform/plain.ts';
import { idleState, type RequestState } from '../store/request-state.ts';
import { emit, type Core } from './core.ts';
import type { Entry, Seed, Target } from './entry.ts';

/** The key's entry, or the restored data that is waiting to become one. */
export function seedAt(core: Core, key: string): Seed | undefined {
  return core.entries.get(key) ?? core.seeds.get(key);
}

/** The target's entry, made if there is none. */
export function obtain(core: Core, { key, endpoint, args, baseUrl, settings }: Target): Entry {
  let entry = core.entries.get(key);
  if (entry) return entry;

  const { state = idleState, stale = false, graceUntil = 0, tags } = core.seeds.get(key) ?? {};
  entry = {
    key,
    endpoint,
    // A retry or a queued write must send what was passed, even if the caller has since changed its object.
    args: mapLeaves(args, (value) => (value instanceof Date ? new Date(value) : value)),
    baseUrl,
    settings,
    state,
    stale,
    graceUntil,
    tags,
    data: state.data,
    updatedAt: state.updatedAt,
    validators: undefined,
    layers: undefined,
    watchers: undefined,
    live: undefined,
  };
  core.seeds.delete(key);
  core.entries.set(key, entry);
  emit(core, 'created', entry);
  return entry;
}

export function remove(core: Core, entry: Entry): void {
  if (core.entries.get(entry.key) !== entry) return;
  core.entries.delete(entry.key);
  core.sync.write('entries', entry.key, null);
  emit(core, 'removed', entry);
}

/** Makes `state` the entry's state, unless it says the same as the present one. */
export function publish(core: Core, entry: Entry, state: RequestState): void {
  const before = entry.state;
  const fields = ['status', 'data', 'error', 'attempt', 'nextAttemptAt', 'updatedAt', 'progress'] as const;
  if (fields.every((field) => state[field] === before[field])) return;
  entry.state = state;
  // A write can still hold an entry that was dropped under its optimistic edit.
  if (core.entries.get(entry.key) === entry) core.sync.write('entries', entry.key, state);
  emit(core, 'changed', entry, before);
}
