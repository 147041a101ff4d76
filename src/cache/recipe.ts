import { Immer, isDraftable } from 'immer';
import { refuseAsync } from '../errors/reporter.ts';
import { isPlainData } from '../platform/plain.ts';
import { StandIns } from './stand-ins.ts';

/** Changes a draft of the data, or returns new data, as with immer. */
export type Recipe = (draft: unknown) => unknown;

/** What the recipe makes of the data. The draft leads nowhere into `data`, and what the recipe left alone keeps its identity. */
export function applyRecipe(data: unknown, recipe: Recipe): unknown {
  function run(draft: unknown): unknown {
    const result = recipe(draft);
    refuseAsync(result, 'a recipe');
    return result;
  }
  // Freezing the result would freeze the app's own objects in production too.
  const produce = (base: unknown): unknown => new Immer({ autoFreeze: false }).produce(base, run as () => void);

  if (isPlainData(data)) return produce(data);

  // immer protects only plain objects and arrays. It hands a recipe the real Date or class instance, and refuses a Map
  // or a Set unless the app has loaded its plugin. So the recipe gets a copy.
  const standIns = new StandIns();
  const copy = standIns.copy(data);
  if (isDraftable(copy) && !standIns.hasCollections) return standIns.restoreUnchanged(produce(copy));
  const result = run(copy);
  return standIns.restoreUnchanged(result === undefined ? copy : result);
}
