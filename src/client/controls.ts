import { isPending } from '../store/request-state.ts';
import { keepAnswer } from './attempt.ts';
import { emit, type Core } from './core.ts';
import { publish } from './entries.ts';
import { isAtRest, type Entry, type Tag } from './entry.ts';
import { awaitOutcome } from './callers.ts';
import { revive } from './lifecycle.ts';
import { drop, whileHeld } from './reset.ts';
import { shareIfPossible } from './share.ts';
import { tagsFor } from './tags.ts';
import { edit, viewOf } from './view.ts';

export async function invalidate(core: Core, tag: Tag): Promise<void> {
  const refetching = core.invalidate([tag]).filter(({ state }) => isPending(state));
  await Promise.allSettled(
    refetching.map((entry) => awaitOutcome(core, entry, { settings: entry.settings, passive: true })),
  );
}

export function setData(core: Core, entry: Entry, given: unknown): void {
  const isEdit = typeof given === 'function';
  const data = shareIfPossible(entry.data, isEdit ? edit(entry.data, given as () => unknown) : given);
  if (isEdit && data === undefined) return emit(core, 'released', entry);
  if (entry.stale && entry.updatedAt !== undefined && (isEdit || isPending(entry.state))) {
    // The refetch that an invalidation asked for is still owed, and has to begin after this write.
    Object.assign(entry, { data, validators: undefined });
    publish(core, entry, { ...entry.state, data: viewOf(core, entry) });
    return core.send(entry, { type: 'OUTDATED' });
  }
  const tags = new Set([...(entry.tags ?? []), ...tagsFor({ args: entry.args, data }, entry.settings.provides)]);
  if (tags.size > 0) entry.tags = [...tags];
  keepAnswer(core, entry, revive(core, entry), data);
  core.send(entry, { type: 'ANSWERED' });
}

export function cancel(core: Core, entry: Entry): void {
  if (!isAtRest(entry)) core.send(entry, { type: 'CANCEL' });
}

export function retryNow(core: Core, entry: Entry): void {
  if (entry.live) core.send(entry, { type: 'RETRY_NOW' });
}

export function dispose(core: Core): void {
  if (core.disposed) return;
  core.disposed = true;
  emit(core, 'disposed');
  whileHeld(core, () => {
    for (const entry of core.entries.values()) {
      entry.watchers = entry.layers = undefined;
      drop(core, entry, { kind: 'cancelled', reason: 'the client has been disposed.' });
    }
  });
  core.sync.flush();
}
