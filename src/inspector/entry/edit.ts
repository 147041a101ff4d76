import type { Entry, Host } from '../../features/feature.ts';
import type { Key } from './values.ts';

type Container = Record<Key, unknown> | null | undefined;

/** Puts a value into the entry's data, as `setData` does with a recipe. */
export function editEntry(host: Host, entry: Entry, path: readonly Key[], value: unknown): void {
  function recipe(draft: unknown): unknown {
    const key = path.at(-1);
    if (key === undefined) return value;
    // The recipe is applied again to an answer that is on its way, which may lack the place.
    const parent = path.slice(0, -1).reduce((part, step) => part?.[step] as Container, draft as Container);
    if (typeof parent === 'object' && parent && Object.hasOwn(parent, key)) parent[key] = value;
    return undefined;
  }
  host.requests.write(entry, { origin: 'edit', recipe });
}
