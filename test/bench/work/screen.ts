import { createElement, useEffect, type ReactElement } from 'react';
import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';
import { labelOf } from './backend.ts';
import type { Cache, Data, Library } from './library.ts';

/** One component, and what the harness knows of it. */
export interface Cell {
  id: number;
  renders: number;
  data?: Data;
  refetch?: () => unknown;
}

interface LeafProps {
  cell: Cell;
  useItem: Library['useItem'];
  onShown: () => void;
}

function Leaf({ cell, useItem, onShown }: LeafProps): ReactElement {
  const { data, refetch } = useItem(cell.id);
  const label = labelOf(data);
  Object.assign(cell, { renders: cell.renders + 1, data, refetch });
  useEffect(() => {
    if (label) onShown();
  }, [label, onShown]);
  return createElement('span', null, label);
}

const Branch = ({ children }: { children?: ReactElement[] }): ReactElement => createElement('div', null, children);

/** React visits every sibling of a component that changed, so a flat list would time React and not the library. */
function nest(elements: ReactElement[]): ReactElement {
  if (elements.length === 1) return elements[0]!;
  const branches = Array.from({ length: Math.ceil(elements.length / 10) }, (_, key) =>
    createElement(Branch, { key }, elements.slice(key * 10, key * 10 + 10)),
  );
  return nest(branches);
}

/** A component for each id, ready to mount. They stay out of the document, so there is no layout or paint. */
export function createScreen({ useItem }: Library, cache: Cache, ids: number[]) {
  const cells = ids.map((id): Cell => ({ id, renders: 0 }));
  const container = document.createElement('div');
  let awaited: { count: number; resolve(): void; reject(error: unknown): void } | undefined;
  const root = createRoot(container, { onUncaughtError: (error) => awaited?.reject(error) });

  function onShown(): void {
    if (awaited && --awaited.count === 0) awaited.resolve();
  }

  /** Resolves once `action` has led `count` components to commit a new label. React's effects tell; nothing polls. */
  const untilShown = (count: number, action: () => unknown) =>
    new Promise<void>((resolve, reject) => {
      awaited = { count, resolve, reject };
      action();
    });

  const tree = cache.provide(nest(cells.map((cell, key) => createElement(Leaf, { key, cell, useItem, onShown }))));

  return {
    cells,
    untilShown,
    mount: () => untilShown(cells.length, () => flushSync(() => root.render(tree))),
    unmount: () => root.unmount(),
    renders: () => cells.reduce((sum, { renders }) => sum + renders, 0),
    labels: () => Array.from(container.getElementsByTagName('span'), ({ textContent }) => textContent),
  };
}

export type Screen = ReturnType<typeof createScreen>;
