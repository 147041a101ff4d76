import { isPlainObject } from '../../platform/plain.ts';
import { hidden } from '../../sources/http/mask.ts';
import type { Censor } from './censor.ts';
import { fieldsOf, isSecretField, spell, type Fields, type Key } from './values.ts';

/** One top row of a tree. */
export interface Section {
  name: string;
  value: unknown;
  startsOpen?: boolean;
  /** Whether the values in it can be edited. */
  isEditable?: boolean;
  /** Whether the names of its own fields are the inspector's words, which never mark a credential. */
  hasOwnNames?: boolean;
}

/** A value at its place in a tree. */
export interface TreeNode {
  /** The same for this place in every version of the data. */
  readonly id: string;
  readonly key: Key;
  readonly value: unknown;
  readonly parent: TreeNode | undefined;
  readonly section: Section;
  /** Whether `value` stands in for a credential. */
  readonly isHidden: boolean;
}

export function rootOf(section: Section): TreeNode {
  return { id: section.name, key: section.name, value: section.value, parent: undefined, section, isHidden: false };
}

export function childOf(parent: TreeNode, fields: Fields, index: number): TreeNode {
  const { section } = parent;
  const [key, value] = fields.at(index);
  const isHidden = isSecretField(key, value) && !(section.hasOwnNames && !parent.parent);
  // Form data can have one name twice, so only a plain object's field is known by its name.
  const id = `${parent.id}/${isPlainObject(parent.value) ? JSON.stringify(key) : index}`;
  return { id, key, value: isHidden ? hidden : value, parent, section, isHidden };
}

/** Gives nothing for a value that contains itself, at the second place where it stands. */
export function fieldsUnder(node: TreeNode): Fields | undefined {
  if (typeof node.value !== 'object') return undefined;
  for (let above = node.parent; above; above = above.parent) if (above.value === node.value) return undefined;
  return fieldsOf(node.value);
}

/** The keys that lead from the section's value to the node. Gives nothing if the node cannot be edited. */
export function editablePath(node: TreeNode, censor: Censor): Key[] | undefined {
  const { value, section, isHidden } = node;
  const isJson = value === null || ['string', 'number', 'boolean'].includes(typeof value);
  if (!section.isEditable || !isJson || isHidden || censor(spell(value)) !== spell(value)) return undefined;
  const path: Key[] = [];
  for (let step = node; step.parent; step = step.parent) {
    if (!Array.isArray(step.parent.value) && !isPlainObject(step.parent.value)) return undefined;
    path.unshift(step.key);
  }
  return path;
}
