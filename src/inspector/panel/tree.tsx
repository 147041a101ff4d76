import { useDeferredValue, useMemo, useState, type KeyboardEvent, type ReactElement } from 'react';
import type { Censor } from '../entry/censor.ts';
import { fitsEditor, mostEditedValues, placeOf } from '../entry/edit.ts';
import type { Section } from '../entry/nodes.ts';
import { listRows, type TreeRow } from '../entry/rows.ts';
import { mostMatches, searchTree } from '../entry/search.ts';
import type { Key } from '../entry/values.ts';
import { List } from './list.tsx';
import { LongText, Value } from './value.tsx';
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
  const [refusedId, setRefusedId] = useState<string>();
  const toggles = togglesBySearch.get(search) ?? noToggles;
  const findings = useMemo(
    () => (search ? searchTree(sections, search, censor) : undefined),
    [sections, search, censor],
  );
  const rows = useMemo(() => listRows(sections, toggles, findings, censor), [sections, toggles, findings, censor]);
  const picked = rows.find(({ id }) => id === selected);

  function edit({ id, node, range }: TreeRow): void {
    if (range || !onEdit) return;
    if (placeOf(node) && fitsEditor(node.value, censor)) setEditedId(id);
    else setRefusedId(id);
  }

  function toggle({ id, isOpen }: TreeRow): void {
    if (isOpen === undefined) return;
    setToggles(new Map([['', togglesBySearch.get('') ?? noToggles]]).set(search, new Map(toggles).set(id, !isOpen)));
  }

  /** Right opens a row, and Left closes it or goes to its parent. */
  function onKey({ key }: KeyboardEvent, row: TreeRow): void {
    if (key === (row.isOpen ? 'ArrowLeft' : 'ArrowRight')) toggle(row);
    else if (key === 'ArrowLeft') {
      const parent = rows.slice(0, rows.indexOf(row)).findLast(({ level }) => level < row.level);
      select((parent ?? row).id);
    }
  }

  function content(row: TreeRow): ReactElement {
    const { id, level, node, range, isOpen, isFiltered, isMatch } = row;
    const name = range ? `[${range[0]} … ${range[1]}]` : censor.text(`${node.key}`);
    const path = placeOf(node);
    return (
      <span className="field" style={{ paddingLeft: (level - 1) * 14 }} data-open={isOpen} data-match={isMatch}>
        <span className={level === 1 ? 'section' : 'key'}>{name}</span>{' '}
        {path && id === editedId && fitsEditor(node.value, censor) ? (
          <ValueEditor
            name={name}
            value={node.value}
            onSave={(value) => onEdit?.(path, value)}
            onClose={() => setEditedId(undefined)}
          />
        ) : (
          !range && <Value node={node} censor={censor} showsFields={!isOpen || !!isFiltered} isEditable={!!path} />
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
        onOpen={edit}
      >
        {content}
      </List>
      {picked && <LongText value={picked.node.value} censor={censor} search={search} />}
      {picked && picked.id === refusedId && (
        <p role="status" className="toolbar faint">
          Only a query's data can be edited: JSON of up to {mostEditedValues} values, with nothing redacted in it.
        </p>
      )}
      {findings && findings.matches.size >= mostMatches && (
        <p role="status" className="toolbar faint">
          These are the first {mostMatches} matches.
        </p>
      )}
    </div>
  );
}
