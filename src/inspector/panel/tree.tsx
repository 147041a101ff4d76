import { memo, useDeferredValue, useMemo, useState, type KeyboardEvent, type ReactElement } from 'react';
import { hidden } from '../../sources/http/mask.ts';
import type { Censor } from '../entry/censor.ts';
import { editablePath, type Section, type TreeNode } from '../entry/nodes.ts';
import { listRows, type TreeRow } from '../entry/rows.ts';
import { mostMatches, searchTree } from '../entry/search.ts';
import { summarise, type Key } from '../entry/values.ts';
import { List } from './list.tsx';
import { ValueEditor } from './value-editor.tsx';

interface TreeProps {
  label: string;
  sections: readonly Section[];
  censor: Censor;
  search?: string;
  /** Given the keys that lead to the value within its section. */
  onEdit?(this: void, path: Key[], value: unknown): void;
}

type Toggles = ReadonlyMap<string, boolean>;
const noToggles: Toggles = new Map();

/** Values that can be opened, searched and edited. */
export function Tree({ label, sections, censor, search: typed = '', onEdit }: TreeProps): ReactElement {
  const search = useDeferredValue(typed.trim());
  // A search has toggles of its own, so that the tree is as it was afterwards.
  const [togglesBySearch, setToggles] = useState<ReadonlyMap<string, Toggles>>(new Map());
  const [selected, select] = useState<string>();
  const [editedId, setEditedId] = useState<string>();
  const toggles = togglesBySearch.get(search) ?? noToggles;
  const findings = useMemo(
    () => (search ? searchTree(sections, search, censor) : undefined),
    [sections, search, censor],
  );
  const rows = useMemo(() => listRows(sections, toggles, findings), [sections, toggles, findings]);
  const pathOf = ({ node, range }: TreeRow): Key[] | undefined => (range ? undefined : editablePath(node, censor));

  function toggle({ id, isOpen }: TreeRow): void {
    if (isOpen === undefined) return;
    setToggles(new Map([['', togglesBySearch.get('') ?? noToggles]]).set(search, new Map(toggles).set(id, !isOpen)));
  }

  /** Right opens a row, and Left closes it or goes to its parent. */
  function onKey({ key }: KeyboardEvent, row: TreeRow): void {
    if (key === (row.isOpen ? 'ArrowLeft' : 'ArrowRight') || key === 'Enter') toggle(row);
    else if (key === 'ArrowLeft') {
      const parent = rows.slice(0, rows.indexOf(row)).findLast(({ level }) => level < row.level);
      select((parent ?? row).id);
    }
  }

  function content(row: TreeRow): ReactElement {
    const { id, level, node, range, isOpen, isMatch } = row;
    const name = range ? `[${range[0]} … ${range[1]}]` : censor(`${node.key}`);
    const path = pathOf(row);
    return (
      <span className="field" style={{ paddingLeft: (level - 1) * 14 }} data-open={isOpen} data-match={isMatch}>
        <span className={level === 1 ? 'section' : 'key'}>{name}</span>{' '}
        {path && id === editedId ? (
          <ValueEditor
            name={name}
            value={node.value}
            onSave={(value) => onEdit?.(path, value)}
            onClose={() => setEditedId(undefined)}
          />
        ) : (
          !range && <StillValue node={node} censor={censor} isOpen={isOpen} isEditable={!!path} />
        )}
      </span>
    );
  }

  return (
    <div className="tree">
      <List
        label={label}
        empty="Nothing matches the search."
        items={rows}
        selected={selected}
        placeInTree={({ level, isOpen }) => ({ 'aria-level': level, 'aria-expanded': isOpen })}
        onSelect={({ id }) => select(id)}
        onClick={toggle}
        onKey={onKey}
        onOpen={(row) => setEditedId(pathOf(row) && row.id)}
      >
        {content}
      </List>
      {findings && findings.matches.size >= mostMatches && (
        <p role="status" className="toolbar faint">
          These are the first {mostMatches} matches.
        </p>
      )}
    </div>
  );
}

interface ValueProps {
  node: TreeNode;
  censor: Censor;
  isOpen: boolean | undefined;
  isEditable: boolean;
}

function Value({ node: { value }, censor, isOpen, isEditable }: ValueProps): ReactElement {
  const text = value === hidden ? hidden : summarise(value, censor, isOpen ? 0 : 2);
  const type = value === hidden || isOpen !== undefined ? undefined : typeof value;
  const title = isEditable ? `${text}\nDouble-click to edit` : text;
  return (
    <span className="value" data-type={type} data-editable={isEditable || undefined} title={title}>
      {text}
    </span>
  );
}

// The panel renders on each tick of its clock, and a summary of a large object takes a while.
const StillValue = /* @__PURE__ */ memo(Value);
