import { isPlainObject } from '../../platform/plain.ts';
import { hidden } from '../../sources/http/mask.ts';
import type { Censor } from './censor.ts';
import { fieldsOf, type Fields, type Key } from './values.ts';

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

export const hasOwnNames = ({ section, parent }: TreeNode): boolean => !parent && !!section.hasOwnNames;

export function childOf(parent: TreeNode, fields: Fields, index: number, censor: Censor): TreeNode {
  const { section } = parent;
  const [key, value] = fields.at(index);
  const isHidden = censor.hides(key, value) && !hasOwnNames(parent);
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
