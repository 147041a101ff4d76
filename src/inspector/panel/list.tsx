import {
  useId,
  useLayoutEffect,
  useRef,
  useState,
  type AriaAttributes,
  type KeyboardEvent,
  type ReactElement,
  type ReactNode,
} from 'react';

const rowHeight = 20;
const spareRows = 4;

type Id = number | string;

interface ListProps<Item> {
  label: string;
  /** Shown when there are no items. */
  empty: string;
  items: readonly Item[];
  selected: Id | undefined;
  /** Keeps the list from scrolling to the selected row. */
  staysPut?: boolean;
  /** Makes the list a tree, and says where in it an item stands. */
  placeInTree?(this: void, item: Item): Pick<AriaAttributes, 'aria-level' | 'aria-expanded'>;
  onSelect(this: void, item: Item): void;
  /** Follows `onSelect`, if a pointer made the selection. */
  onClick?(this: void, item: Item): void;
  /** Hears of every key that is pressed on the selected item. */
  onKey?(this: void, event: KeyboardEvent, item: Item): void;
  /** For Enter and a double click. */
  onOpen(this: void, item: Item): void;
  children(this: void, item: Item): ReactNode;
}

/** A list box or tree that renders only the rows in view. */
export function List<Item extends { id: Id }>(props: ListProps<Item>): ReactElement {
  return props.items.length > 0 ? <Rows {...props} /> : <p className="empty">{props.empty}</p>;
}

function Rows<Item extends { id: Id }>({
  label,
  items,
  selected,
  staysPut,
  placeInTree,
  onSelect,
  onClick,
  onKey,
  onOpen,
  children,
}: ListProps<Item>): ReactElement {
  const listId = useId();
  const box = useRef<HTMLDivElement>(null);
  const [top, setTop] = useState(0);
  const [height, setHeight] = useState(30 * rowHeight);
  const position = items.findIndex(({ id }) => id === selected);
  const first = Math.max(0, Math.min(Math.floor(top / rowHeight), items.length - 1) - spareRows);
  const shown = items.slice(first, first + Math.ceil(height / rowHeight) + 2 * spareRows);

  useLayoutEffect(() => {
    const element = box.current as HTMLElement;
    const observer = new ResizeObserver(() => setHeight(element.clientHeight));
    observer.observe(element);
    return () => observer.disconnect();
  }, []);

  // New rows come in at the top, and must not push away the ones that the user has scrolled to.
  const before = useRef(items);
  useLayoutEffect(() => {
    const element = box.current as HTMLElement;
    const index = Math.floor(element.scrollTop / rowHeight);
    const anchor = before.current[index]?.id;
    before.current = items;
    if (index === 0) return;
    const pushedBy = items.findIndex(({ id }) => id === anchor) - index;
    if (pushedBy > 0) setTop((element.scrollTop += pushedBy * rowHeight));
  }, [items]);

  const revealed = useRef<Id>(undefined);
  useLayoutEffect(() => {
    const element = box.current as HTMLElement;
    if (revealed.current === selected || position < 0 || staysPut) return;
    revealed.current = selected;
    element.scrollTop = Math.min(
      position * rowHeight,
      Math.max(element.scrollTop, (position + 1) * rowHeight - element.clientHeight),
    );
  }, [selected, position, staysPut]);

  function onKeyDown(event: KeyboardEvent): void {
    if (position >= 0) onKey?.(event, items[position] as Item);
    const page = Math.floor(height / rowHeight);
    const moves: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      Home: -Infinity,
      End: Infinity,
      Enter: 0,
    };
    const move = moves[event.key];
    if (move === undefined) return;
    event.preventDefault();
    const item = items[Math.max(0, Math.min(items.length - 1, position + move))] as Item;
    (event.key === 'Enter' ? onOpen : onSelect)(item);
  }

  return (
    <div
      ref={box}
      className="list"
      role={placeInTree ? 'tree' : 'listbox'}
      tabIndex={0}
      aria-label={label}
      aria-activedescendant={shown.some(({ id }) => id === selected) ? `${listId}-${position}` : undefined}
      onScroll={(event) => setTop(event.currentTarget.scrollTop)}
      onKeyDown={onKeyDown}
    >
      <div role="presentation" style={{ height: items.length * rowHeight, paddingTop: first * rowHeight }}>
        {shown.map((item, index) => (
          <div
            key={item.id}
            id={`${listId}-${first + index}`}
            className="row"
            role={placeInTree ? 'treeitem' : 'option'}
            aria-selected={item.id === selected}
            {...(placeInTree?.(item) ?? { 'aria-posinset': first + index + 1, 'aria-setsize': items.length })}
            onClick={() => {
              onSelect(item);
              onClick?.(item);
            }}
            onDoubleClick={() => onOpen(item)}
          >
            {children(item)}
          </div>
        ))}
      </div>
    </div>
  );
}
