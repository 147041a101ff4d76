import { memo, useLayoutEffect, useRef, type CSSProperties, type ReactElement } from 'react';
import { chartFor } from '../chart/charts.ts';
import { Drawing } from '../chart/drawing.tsx';
import type { Focus } from './selection.ts';

// The panel renders on each tick of its clock, and the drawing changes only with a step.
const StillDrawing = /* @__PURE__ */ memo(Drawing);

/** Brings the lit state into view. `scrollIntoView` would scroll the page too. */
function reveal(frame: HTMLElement): void {
  const lit = frame.querySelector('[data-active] text')?.getBoundingClientRect();
  if (!lit) return;
  const view = frame.getBoundingClientRect();
  if (lit.top < view.top || lit.bottom > view.bottom) {
    frame.scrollTop += (lit.top + lit.bottom - view.top - view.bottom) / 2;
  }
  if (lit.left < view.left || lit.right > view.right) {
    frame.scrollLeft += (lit.left + lit.right - view.left - view.right) / 2;
  }
}

/** The chart of the subject in focus. */
export function ChartView({ focus, isZoomed }: { focus: Focus; isZoomed: boolean }): ReactElement {
  const { charted, steps, cursor } = focus;
  const frame = useRef<HTMLDivElement>(null);
  const chart = chartFor(charted?.kind);
  const active = cursor?.to ?? charted?.state;

  useLayoutEffect(() => reveal(frame.current as HTMLElement), [active, isZoomed]);

  return (
    <div
      ref={frame}
      className="chart"
      role="group"
      aria-label="Chart"
      tabIndex={0}
      data-zoomed={isZoomed || undefined}
      style={{ '--width': chart.width, '--height': chart.height } as CSSProperties}
    >
      <StillDrawing chart={chart} active={active} last={cursor ?? steps.at(-1)} />
    </div>
  );
}
