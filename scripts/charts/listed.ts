import type { AnyTransitionDefinition as Transition } from 'xstate';
import type { Box, Chart, Text } from '../../src/inspector/chart/chart.ts';
import { transitionId } from '../../src/inspector/chart/transitions.ts';
import { lineHeight, margin, measure, wordsOf, type Run } from './text.ts';

/** The empty part of the chart under its groups and beside its last states if that is wide enough, or else under it. */
function freeCorner({ states, edges, width, height }: Chart, needed: number): Omit<Box, 'height'> {
  const y = Math.max(0, ...states.filter(({ shape }) => shape === 'group').map((box) => box.y + box.height + margin));
  const boxes = [...states, ...edges.map(({ label }) => label!)].filter((box) => box.y + box.height > y);
  const left = Math.min(...boxes.map((box) => box.x)) - 2 * margin;
  const right = Math.max(...boxes.map((box) => box.x + box.width)) + 2 * margin;
  const corners = [
    { x: margin, y, width: left - margin },
    { x: right, y, width: width - margin - right },
  ];
  return corners.find((corner) => corner.width >= needed) ?? { x: margin, y: height, width: width - 2 * margin };
}

/** Adds the transitions that have no line, flowing like text, with a paragraph for each state that they leave. */
export function list(chart: Chart, transitions: Transition[]): Chart {
  const corner = freeCorner(chart, 300);
  const rowHeight = lineHeight + 5;
  let [x, y] = [corner.x, corner.y - rowHeight];
  function place(run: Run): Text {
    x += run.width + 4;
    return { ...run, x: x - run.width - 4, y: y + 12 };
  }

  for (const [source, own] of Map.groupBy(transitions, (transition) => transition.source)) {
    [x, y] = [corner.x, y + rowHeight];
    chart.scopes.push(place(measure(source.parent ? `in ${source.key}` : 'in any state', 'scope')));
    for (const [target, parallel] of Map.groupBy(own, (transition) => transition.target?.[0])) {
      const words = [...wordsOf(parallel), ...(target ? [measure(`→ ${target.key}`, 'event')] : [])];
      const width = words.reduce((sum, word) => sum + word.width + 4, 4);
      if (x + width > corner.x + corner.width) [x, y] = [corner.x + margin, y + rowHeight];
      const label = { x, y, width, height: lineHeight + 4 };
      x += 4;
      chart.edges.push({
        source: source.path.join('.'),
        transitions: parallel.map(transitionId),
        label,
        texts: words.map(place),
      });
      x += 4;
    }
  }
  return { ...chart, height: Math.max(chart.height, y + rowHeight + margin / 2) };
}
