import type { Censor } from './censor.ts';
import { childOf, fieldsUnder, rootOf, type Section, type TreeNode } from './nodes.ts';
import { spell } from './values.ts';

export const mostMatches = 500;

export interface Findings {
  /** The ids of the nodes whose name or value holds the text. */
  matches: ReadonlySet<string>;
  /** For each node that has matches below it, the children that lead to them. */
  leads: ReadonlyMap<string, readonly TreeNode[]>;
}

/** Finds the first `mostMatches` names and values that hold the text, in any case. What is redacted is not found. */
export function searchTree(sections: readonly Section[], text: string, censor: Censor): Findings {
  const wanted = text.toLowerCase();
  const matches = new Set<string>();
  const leads = new Map<string, TreeNode[]>();
  const holds = (candidate: string): boolean => candidate.toLowerCase().includes(wanted);
  // Censoring is slow, so it is done only for what would match otherwise.
  const shows = (candidate: string): boolean => holds(candidate) && holds(censor.text(candidate));

  /** Returns whether the node or anything below it matches. */
  function visit(node: TreeNode): boolean {
    const fields = fieldsUnder(node);
    const isMatch = (typeof node.key === 'string' && shows(node.key)) || (!fields && shows(spell(node.value)));
    if (isMatch) matches.add(node.id);
    const found: TreeNode[] = [];
    for (let index = 0; fields && index < fields.size && matches.size < mostMatches; index++) {
      const child = childOf(node, fields, index, censor);
      if (visit(child)) found.push(child);
    }
    if (found.length > 0) leads.set(node.id, found);
    return isMatch || found.length > 0;
  }

  for (const section of sections) if (matches.size < mostMatches) visit(rootOf(section));
  return { matches, leads };
}
