import type { ElkExtendedEdge, ElkPoint } from 'elkjs';
import type { AnyStateNode } from 'xstate';
import type { Box, ChartEdge, ChartState } from '../../src/inspector/chart/chart.ts';
import { isChoice, transitionId } from '../../src/inspector/chart/transitions.ts';
import { isInitial, type Route } from './routes.ts';
import { lineHeight, margin, measure, wordsOf } from './text.ts';

export function boxOf({ x = 0, y = 0, width = 0, height = 0 }: Partial<Box>): Box {
  return { x: Math.round(x), y: Math.round(y), width: Math.round(width), height: Math.round(height) };
}

export function placeState(state: AnyStateNode, box: Box, points: ElkPoint[]): ChartState {
  const name = { ...measure(state.key, 'state'), x: box.x + margin, y: box.y + 17 };
  const common = { path: state.path.join('.'), isInitial: isInitial(state), ...box, name };
  if (state.type === 'compound') {
    // A group's name steps aside for the lines that go in to its children.
    const crossings = points.filter(({ y }) => y > box.y && y < box.y + 30).map(({ x }) => x);
    for (const x of crossings.toSorted((a, b) => a - b)) {
      if (x > name.x - 4 && x < name.x + name.width + 4) name.x = Math.round(x) + 6;
    }
    return { ...common, shape: 'group' };
  }
  name.x = box.x + (box.width - name.width) / 2 + (isInitial(state) ? 5 : 0);
  // ELK ends lines at a box's very corners, which are drawn round.
  return { ...common, shape: isChoice(state) ? 'choice' : 'leaf', x: box.x - 5, width: box.width + 10 };
}

export const pointsOf = ({ sections = [] }: ElkExtendedEdge): ElkPoint[] =>
  sections.flatMap(({ startPoint, bendPoints = [], endPoint }) => [startPoint, ...bendPoints, endPoint]);

/** The point at `distance` from `start` on the way to `end`, and `aside` to the left of that way. */
function toward(start: ElkPoint, end: ElkPoint, distance: number, aside = 0): string {
  const length = Math.hypot(end.x - start.x, end.y - start.y) || 1;
  const [across, down] = [(end.x - start.x) / length, (end.y - start.y) / length];
  const along = aside ? distance : Math.min(distance, length / 2);
  return [start.x + across * along + down * aside, start.y + down * along - across * aside]
    .map((value) => +value.toFixed(1))
    .join(' ');
}

export function placeEdge({ source, transitions, goesUp }: Route, edge: ElkExtendedEdge): ChartEdge {
  const points = goesUp ? pointsOf(edge).toReversed() : pointsOf(edge);
  const [startPoint, bendPoints, endPoint] = [points[0]!, points.slice(1, -1), points.at(-1)!];
  const corners = bendPoints.map(
    (bend, index) =>
      `L${toward(bend, points[index]!, 6)}Q${toward(bend, bend, 0)} ${toward(bend, points[index + 2]!, 6)}`,
  );
  const before = points.at(-2)!;
  const label = boxOf(edge.labels![0]!);
  return {
    source: source.path.join('.'),
    transitions: transitions.map(transitionId),
    line: `M${toward(startPoint, startPoint, 0)}${corners.join('')}L${toward(endPoint, before, 3)}`,
    arrow: `M${toward(endPoint, before, 0)}L${toward(endPoint, before, 6, 3)}L${toward(endPoint, before, 6, -3)}z`,
    label,
    texts: wordsOf(transitions).map((run, row) => ({
      ...run,
      x: label.x + (label.width - run.width) / 2,
      y: label.y + 12 + row * lineHeight,
    })),
  };
}
