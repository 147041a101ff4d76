import type { Censor } from './censor.ts';
import { childOf, fieldsUnder, rootOf, type Section, type TreeNode } from './nodes.ts';
import type { Findings } from './search.ts';
import type { Fields } from './values.ts';

/** A node with more children than this shows them in ranges. */
const mostChildren = 100;

/** One line of a tree: a node, or a range of its children. */
export interface TreeRow {
  id: string;
  level: number;
  node: TreeNode;
  /** The first and the last index of the range. */
  range?: readonly [number, number];
  /** Undefined if the row has nothing to open. */
  isOpen: boolean | undefined;
  /** Whether it is open only as far as it leads to matches. */
  isFiltered?: boolean;
  isMatch?: boolean;
}

/**
 * The rows that are to be seen. `toggled` has those that the user has opened or closed. With `findings`, the other
 * rows are open as far as it takes to show the matches, and show nothing else.
 */
export function listRows(
  sections: readonly Section[],
  toggled: ReadonlyMap<string, boolean>,
  findings: Findings | undefined,
  censor: Censor,
): TreeRow[] {
  const rows: TreeRow[] = [];

  function addNode(node: TreeNode, level: number): void {
    const { id, parent, section } = node;
    const fields = fieldsUnder(node);
    const leads = toggled.has(id) ? undefined : findings?.leads.get(id);
    const opensByItself = findings ? !!leads : !parent && !!section.startsOpen;
    const isOpen = fields?.size ? (toggled.get(id) ?? opensByItself) : undefined;
    rows.push({ id, level, node, isOpen, isFiltered: !!leads, isMatch: findings?.matches.has(id) });
    if (leads) for (const child of leads) addNode(child, level + 1);
    else if (fields && isOpen) addChildren(node, fields, [0, fields.size - 1], level + 1);
  }

  function addChildren(node: TreeNode, fields: Fields, [first, last]: readonly [number, number], level: number): void {
    let span = 1;
    while ((last - first + 1) / span > mostChildren) span *= mostChildren;
    for (let start = first; start <= last; start += span) {
      if (span === 1) addNode(childOf(node, fields, start, censor), level);
      else addRange(node, fields, [start, Math.min(start + span - 1, last)], `${node.id}/${start}+${span}`, level);
    }
  }

  function addRange(node: TreeNode, fields: Fields, range: [number, number], id: string, level: number): void {
    const isOpen = toggled.get(id) ?? false;
    rows.push({ id, level, node, range, isOpen });
    if (isOpen) addChildren(node, fields, range, level + 1);
  }

  for (const root of sections.map(rootOf)) {
    if (!findings || findings.matches.has(root.id) || findings.leads.has(root.id)) addNode(root, 1);
  }
  return rows;
}
