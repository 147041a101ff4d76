import { memo, useLayoutEffect, useRef, useState, type CSSProperties, type ReactElement } from 'react';
import { chartFor } from '../chart/charts.ts';
import { Drawing } from '../chart/drawing.tsx';
import type { Step } from '../recording/recording.ts';
import { Button, IconButton } from './buttons.tsx';
import { stopAt, type Focus, type Selection } from './selection.ts';
import { StateName } from './state-name.tsx';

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

interface ChartViewProps {
  focus: Focus;

  select(this: void, selection: Selection): void;
}

/** The chart of the subject in focus, and the buttons that step through its history. */
export function ChartView({ focus: { charted, steps, cursor, isPinned }, select }: ChartViewProps): ReactElement {
  const [isZoomed, setZoomed] = useState(false);
  const frame = useRef<HTMLDivElement>(null);
  const chart = chartFor(charted?.kind);
  const step = cursor ?? steps.at(-1);
  const active = cursor?.to ?? charted?.state;
  const position = step ? steps.indexOf(step) : -1;
  const goTo = (target: Step | undefined): (() => void) | undefined => target && (() => select(stopAt(target)));

  useLayoutEffect(() => reveal(frame.current as HTMLElement), [active, isZoomed]);

  return (
    <>
      <div
        ref={frame}
        className="chart"
        role="group"
        aria-label="Chart"
        tabIndex={0}
        data-zoomed={isZoomed || undefined}
        style={{ '--width': chart.width, '--height': chart.height } as CSSProperties}
      >
        <StillDrawing chart={chart} active={active} last={step} />
      </div>
      <div className="caption toolbar">
        <IconButton icon="previous" label="Previous step" onClick={goTo(steps[position - 1])} />
        <IconButton icon="next" label="Next step" onClick={goTo(steps[position + 1])} />
        <span className="grow" title={step?.why} aria-live={cursor ? 'polite' : 'off'}>
          {step ? (
            <>
              <span className="time">
                {position + 1}/{steps.length}
              </span>{' '}
              <StateName path={step.to} /> {step.why}
            </>
          ) : (
            <span className="faint">No transitions recorded.</span>
          )}
        </span>
        {cursor && <Button label="Back to now" onClick={() => select({ subject: cursor.subject })} />}
        <Button
          label="Follow latest"
          isPressed={!isPinned}
          onClick={() => select(isPinned ? {} : { subject: charted?.id })}
        />
        <IconButton icon="zoom" label="Enlarge the chart" isPressed={isZoomed} onClick={() => setZoomed(!isZoomed)} />
      </div>
    </>
  );
}
