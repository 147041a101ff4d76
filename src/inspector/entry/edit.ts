import type { Entry, Host } from '../../features/feature.ts';
import { isPlainObject } from '../../platform/plain.ts';
import type { Censor } from './censor.ts';
import type { TreeNode } from './nodes.ts';
import type { Key } from './values.ts';

/** How many values the editor takes at once, nested ones included. */
export const mostEditedValues = 1000;

type Container = Record<Key, unknown> | null | undefined;

/** The keys that lead from the section's value to the node, if that is a place that can be edited. */
export function placeOf(node: TreeNode): Key[] | undefined {
  if (!node.section.isEditable || node.isHidden) return undefined;
  const path: Key[] = [];
  for (let step = node; step.parent; step = step.parent) {
    if (!Array.isArray(step.parent.value) && !isPlainObject(step.parent.value)) return undefined;
    path.unshift(step.key);
  }
  return path;
}

/** Whether the value is small, survives being written as JSON, and has nothing in it that is redacted. */
export function fitsEditor(value: unknown, censor: Censor): boolean {
  // The loop also visits what it adds.
  const values = [value];
  for (const part of values) {
    if (Array.isArray(part) || isPlainObject(part)) {
      for (const [name, field] of Object.entries(part)) {
        if (censor.hides(name, field) || censor.text(name) !== name || values.push(field) > mostEditedValues) {
          return false;
        }
      }
    } else if (typeof part === 'string') {
      if (censor.text(part) !== part) return false;
    } else if (part !== null && typeof part !== 'boolean' && !Number.isFinite(part)) return false;
  }
  return true;
}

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
