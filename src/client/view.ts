import { Immer } from 'immer';
import type { Core } from './core.ts';
import { showsData, type Entry, type Layer } from './entry.ts';
import { shareIfPossible } from './share.ts';

/** What a recipe makes of the data. Freezing would walk the whole payload, and not only what the recipe touched. */
export function edit(data: unknown, recipe: Layer['recipe']): unknown {
  return new Immer({ autoFreeze: false }).produce(data, recipe as () => void);
}

/** The data to show: the server's, with the entry's optimistic edits on top. `added` spares redoing those below it. */
export function viewOf(core: Core, entry: Entry, added?: Layer): unknown {
  if (!showsData(entry.settings)) return undefined;
  if (!entry.layers || entry.updatedAt === undefined) return entry.data;

  let view = added ? entry.state.data : entry.data;
  for (const { recipe } of added ? [added] : entry.layers) core.guard(() => (view = edit(view, recipe)), entry);
  return shareIfPossible(entry.state.data, view);
}
