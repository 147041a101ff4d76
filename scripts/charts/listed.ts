import type { AnyTransitionDefinition as Transition } from 'xstate';
import type { Box, Chart, Text } from '../../src/inspector/chart/chart.ts';
import { eventName, transitionId } from '../../src/inspector/chart/transitions.ts';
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

/** One line of a tooltip, such as `in idle: WATCHED [isStaleForWatcher]`. */
function describe(transition: Transition): string {
  const { key, parent } = transition.source;
  return `in ${parent ? key : 'any state'}: ${wordsOf([transition])
    .map(({ text }) => text)
    .join(' ')}`;
}

/**
 * Adds the transitions that have no line, flowing like text: a paragraph for each state that they lead to, and a label
 * for each event. A label's tooltip gives the states and guards. Transitions that change no state are left out.
 */
export function list(chart: Chart, transitions: Transition[]): Chart {
  const corner = freeCorner(chart, 300);
  const rowHeight = lineHeight + 5;
  let [x, y] = [corner.x, corner.y - rowHeight];
  function place(run: Run): Text {
    x += run.width + 4;
    return { ...run, x: x - run.width - 4, y: y + 12 };
  }

  const moves = transitions.filter(({ target }) => target);
  for (const [target, arriving] of Map.groupBy(moves, (transition) => transition.target![0]!.key)) {
    const heading = measure(`to ${target}`, 'scope');
    const byEvent = Map.groupBy(arriving, ({ eventType }) => eventName(eventType));
    [x, y] = [corner.x, y + rowHeight];
    chart.scopes.push(place(heading));
    for (const [event, parallel] of byEvent) {
      const word = measure(event, 'event');
      const width = word.width + 8;
      if (x + width > corner.x + corner.width) [x, y] = [corner.x + margin, y + rowHeight];
      const label = { x, y, width, height: lineHeight + 4 };
      x += 4;
      const tooltip = parallel.map(describe).join('\n');
      chart.edges.push({ source: '', transitions: parallel.map(transitionId), label, tooltip, texts: [place(word)] });
      x += 2;
    }
  }
  return { ...chart, height: Math.max(chart.height, y + rowHeight + margin / 2) };
}
