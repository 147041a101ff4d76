import { Immer } from 'immer';
import type { Core } from './core.ts';
import { showsData, type Entry } from './entry.ts';
import { shareIfPossible } from './share.ts';

/** The data to show: the server's, with the entry's optimistic edits on top. */
export function viewOf(core: Core, entry: Entry): unknown {
  if (!showsData(entry.settings)) return undefined;
  if (!entry.layers || entry.updatedAt === undefined) return entry.data;

  // Freezing would walk the whole payload, and not only what a recipe touched.
  const { produce } = new Immer({ autoFreeze: false });
  let view = entry.data;
  for (const layer of entry.layers) core.guard(() => (view = produce(view, layer.recipe as () => void)), entry);
  return shareIfPossible(entry.state.data, view);
}
