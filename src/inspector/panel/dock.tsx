import {
  useEffect,
  useLayoutEffect,
  useRef,
  useState,
  useSyncExternalStore,
  type KeyboardEvent,
  type PointerEvent,
  type ReactElement,
  type ReactNode,
} from 'react';
import { Button, IconButton } from './buttons.tsx';

type Edge = 'right' | 'bottom';

export interface DockOptions {
  /** Where the panel starts out. `'inline'` fills its parent. Default: `'right'`. */
  dock?: Edge | 'inline';
  /** Default: true. A closed panel goes on recording. */
  defaultOpen?: boolean;
  /** The docked panel's width or height in px. Default: 660 at the right, 430 at the bottom, if that fits. */
  defaultSize?: number;
}

const usualSizes = { right: 660, bottom: 430 };
const smallest = 240;
const leftForTheApp = 120;
const keySteps: Record<string, number> = { ArrowLeft: 20, ArrowUp: 20, ArrowRight: -20, ArrowDown: -20 };

const windowSize = (side: Edge): number => (side === 'right' ? innerWidth : innerHeight);

function onWindowResize(listener: () => void): () => void {
  addEventListener('resize', listener);
  return () => removeEventListener('resize', listener);
}

/** Takes room from the page, so that the panel covers none of it. Returns the function that gives it back. */
function reserve(side: Edge, size: number): () => void {
  const { style } = document.documentElement;
  const padding = side === 'right' ? 'paddingRight' : 'paddingBottom';
  const before = { [padding]: style[padding], boxSizing: style.boxSizing };
  Object.assign(style, { [padding]: `${size}px`, boxSizing: 'border-box' });
  return () => Object.assign(style, before);
}

/** The panel's frame. `children` gets the buttons that move and close it. */
export function Dock({
  dock = 'right',
  defaultOpen = true,
  defaultSize,
  children,
}: DockOptions & { children(this: void, buttons: ReactNode): ReactNode }): ReactElement {
  const [isOpen, setOpen] = useState(defaultOpen);
  const [movedTo, moveTo] = useState<Edge>();
  const [sizes, setSizes] = useState<Partial<Record<Edge, number>>>({ [dock]: defaultSize });
  const isInline = dock === 'inline';
  const side = movedTo ?? (dock === 'bottom' ? 'bottom' : 'right');
  const other = side === 'right' ? 'bottom' : 'right';
  const room = useSyncExternalStore(onWindowResize, () => windowSize(side));
  const largest = Math.max(smallest, room - leftForTheApp);
  const size = Math.max(
    smallest,
    Math.min(sizes[side] ?? Math.min(usualSizes[side], Math.round(room * 0.55)), largest),
  );
  const resize = (to: number): void => setSizes({ ...sizes, [side]: Math.round(to) });

  useLayoutEffect(() => (isOpen && !isInline ? reserve(side, size) : undefined), [isOpen, isInline, side, size]);

  // The button that opens or closes the panel goes away when it is pressed, and would take the focus with it.
  const frame = useRef<HTMLElement>(null);
  const wasToggled = useRef(false);
  useEffect(() => {
    if (wasToggled.current) frame.current?.querySelector<HTMLElement>(isOpen ? '[role=tab]' : 'button')?.focus();
  }, [isOpen]);
  function toggle(): void {
    wasToggled.current = true;
    setOpen(!isOpen);
  }

  function drag({ currentTarget, pointerId, clientX, clientY }: PointerEvent): void {
    if (currentTarget.hasPointerCapture(pointerId)) resize(windowSize(side) - (side === 'right' ? clientX : clientY));
  }
  function nudge(event: KeyboardEvent): void {
    const step = keySteps[event.key];
    if (!step) return;
    event.preventDefault();
    resize(size + step);
  }

  const place = isOpen ? (isInline ? 'inline' : side) : isInline ? 'folded' : 'closed';
  const isDocked = place === side;
  return (
    <section
      ref={frame}
      className="dock"
      data-place={place}
      aria-label="Wirechart inspector"
      style={isDocked ? { [side === 'right' ? 'width' : 'height']: size } : undefined}
    >
      {isDocked && (
        <div
          className="grip"
          role="separator"
          tabIndex={0}
          aria-label="Resize the inspector"
          aria-orientation={side === 'right' ? 'vertical' : 'horizontal'}
          aria-valuenow={size}
          aria-valuemin={smallest}
          aria-valuemax={largest}
          onPointerDown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
          onPointerMove={drag}
          onKeyDown={nudge}
        />
      )}
      {isOpen ? (
        children(
          <>
            {isDocked && <IconButton icon={other} label={`Dock at the ${other}`} onClick={() => moveTo(other)} />}
            <IconButton icon="close" label="Close the inspector" onClick={toggle} />
          </>,
        )
      ) : (
        <Button label="Open the inspector" onClick={toggle} />
      )}
    </section>
  );
}
