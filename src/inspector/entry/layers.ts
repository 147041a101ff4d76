import { reapply, type Entry, type Host } from '../../features/feature.ts';
import { isPlainObject } from '../../platform/plain.ts';
import { shareIfPossible } from '../../platform/share.ts';
import { hidden } from '../../sources/http/mask.ts';
import { nameOf } from '../recording/names.ts';
import type { Censor } from './censor.ts';
import type { Section } from './nodes.ts';

type Change = { was: unknown; now: unknown } | { added: unknown } | { removed: unknown } | typeof hidden;
type Changes = [path: string, change: Change][];

/** A section for each optimistic layer of the entry, with what it changes. The top layer comes first. */
export function layerSections(host: Host, entry: Entry, censor: Censor): Section[] {
  let view = entry.data;

  function apply(recipe: (draft: unknown) => unknown): unknown {
    if (entry.updatedAt === undefined) return 'waits for data';
    const below = view;
    try {
      view = shareIfPossible(below, reapply(below, { recipe, needsIds: true }));
    } catch {
      // The client has reported the error.
      return 'left out, because its recipe throws';
    }
    const changes = changesBetween(below, view, '', censor);
    return changes.length > 0 ? Object.fromEntries(changes) : 'changes nothing';
  }

  const sections = entry.layers.map(({ write, recipe }, index) => {
    const state = write.state.status === 'success' ? 'saved' : 'pending';
    return {
      name: `layer ${index + 1}, ${nameOf(host, write)}, ${state}`,
      value: apply(recipe),
      startsOpen: true,
      hasOwnNames: true,
    };
  });
  return sections.reverse();
}

/** Parts that have not changed are the same objects on both sides, so they are not entered. */
function changesBetween(was: unknown, now: unknown, path: string, censor: Censor): Changes {
  if (Object.is(was, now)) return [];
  if (Array.isArray(was) && Array.isArray(now)) return changesInList(was, now, path, censor);
  if (!isPlainObject(was) || !isPlainObject(now)) return [[path || 'all', { was, now }]];

  return [...new Set([...Object.keys(was), ...Object.keys(now)])].flatMap((name): Changes => {
    const inner = path ? `${path}.${name}` : name;
    if (Object.is(was[name], now[name])) return [];
    if (censor.hides(name, was[name]) || censor.hides(name, now[name])) return [[inner, hidden]];
    if (!Object.hasOwn(was, name)) return [[inner, { added: now[name] }]];
    if (!Object.hasOwn(now, name)) return [[inner, { removed: was[name] }]];
    return changesBetween(was[name], now[name], inner, censor);
  });
}

function changesInList(was: unknown[], now: unknown[], path: string, censor: Censor): Changes {
  if (was.length === now.length) {
    return was.flatMap((item, index) => changesBetween(item, now[index], `${path}[${index}]`, censor));
  }
  // One new row moves all those behind it, so the equal rows at both ends are set aside.
  const shortest = Math.min(was.length, now.length);
  let head = 0;
  while (head < shortest && Object.is(was[head], now[head])) head++;
  let tail = 0;
  while (tail < shortest - head && Object.is(was.at(-1 - tail), now.at(-1 - tail))) tail++;

  const removed = was.slice(head, was.length - tail);
  const added = now.slice(head, now.length - tail);
  if (removed.length === 0) return added.map((item, index) => [`${path}[${head + index}]`, { added: item }]);
  if (added.length === 0) return removed.map((item, index) => [`${path}[${head + index}]`, { removed: item }]);
  return [[`${path}[${head}…]`, { was: removed, now: added }]];
}
