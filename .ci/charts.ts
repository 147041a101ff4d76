// Lays the machines out, for the inspector and for the docs. With --check it only says what is out of date.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import ELK, { type ElkExtendedEdge, type ElkNode, type ElkPoint } from 'elkjs';
import { createElement } from 'react';
import { renderToStaticMarkup } from 'react-dom/server';
import { runnerImport } from 'vite';
import type { AnyStateMachine, AnyStateNode, AnyTransitionDefinition as Transition } from 'xstate';
import { requestMachine, sessionMachine } from '../machines/index.ts';
import {
  fontSizes,
  type Box,
  type Chart,
  type ChartEdge,
  type ChartState,
  type Text,
} from '../src/inspector/chart/chart.ts';
import { drawingStyles, palette } from '../src/inspector/chart/styles.ts';
import { eventName, isChoice, transitionId } from '../src/inspector/chart/transitions.ts';

/** Transitions that apply in many states are listed under the chart. These are drawn too, where they usually happen. */
const usualRoutes = [
  'idle > active',
  'loading > success',
  'loading > polling',
  'restoring > signed-in',
  'signed-out > signed-in',
  'signed-in > signed-out',
];

/** Rare transitions that would cost the chart a whole row. They are listed instead. */
const rareRoutes = ['refreshing-token > polling'];
/** States are drawn from top to bottom in the machine's order, except that these go under their siblings. */
const drawnLast = ['loading', 'idle'];

const lineHeight = 13;
const margin = 10;
const layoutOptions = {
  'elk.algorithm': 'layered',
  'elk.direction': 'DOWN',
  'elk.hierarchyHandling': 'INCLUDE_CHILDREN',
  'elk.json.shapeCoords': 'ROOT',
  'elk.json.edgeCoords': 'ROOT',
  'elk.edgeLabels.inline': 'true',
  'elk.layered.thoroughness': '10',
  'elk.layered.nodePlacement.strategy': 'NETWORK_SIMPLEX',
  'elk.layered.spacing.nodeNodeBetweenLayers': '8',
  'elk.layered.spacing.edgeNodeBetweenLayers': '7',
  'elk.layered.spacing.edgeEdgeBetweenLayers': '5',
  'elk.spacing.nodeNode': '16',
  'elk.spacing.edgeNode': '10',
  'elk.spacing.edgeEdge': '5',
  'elk.spacing.edgeLabel': '0',
};

// Helvetica's advance widths, in thousandths of the font size. Other characters are about 556.
const advances = {
  ijl: 222,
  ' ,[]ftI': 278,
  '-r': 333,
  cksvxyzJ: 500,
  FTZ: 611,
  ABEKPSVXY: 667,
  wCDHNRU: 722,
  GOQ: 778,
  mM: 833,
  W: 944,
  '→…': 1000,
};

type Run = Omit<Text, 'x' | 'y'>;

function measure(text: string, role: Text['role']): Run {
  const advanceOf = (letter: string): number =>
    Object.entries(advances).find(([letters]) => letters.includes(letter))?.[1] ?? 556;
  const ems = text.split('').reduce((sum, letter) => sum + advanceOf(letter), 0) / 1000;
  return { text, role, width: Math.round(ems * fontSizes[role] * (role === 'state' ? 1.09 : 1)) };
}

const childrenOf = (state: AnyStateNode): AnyStateNode[] =>
  Object.values(state.states).toSorted((a, b) => drawnLast.indexOf(a.key) - drawnLast.indexOf(b.key));
const familyOf = (state: AnyStateNode): AnyStateNode[] => [state, ...childrenOf(state).flatMap(familyOf)];
const ownTransitions = (state: AnyStateNode): Transition[] =>
  [...state.transitions.values(), state.always ?? []].flat();
const isInitial = (state: AnyStateNode): boolean => state.parent?.initial.target[0] === state;
const isListed = ({ source, target }: Transition): boolean =>
  !target ||
  (source.type === 'compound' && source.path.length <= 1) ||
  rareRoutes.includes(`${source.key} > ${target[0]?.key}`);

/** A guard that is composed with `and` or `or` shows the names in it. */
function guardName(guard: Transition['guard']): string {
  if (typeof guard !== 'function') return typeof guard === 'object' ? guard.type : (guard ?? '');
  const [first] = (guard as { guards?: Transition['guard'][] }).guards ?? [];
  return `${guardName(first)}, …`;
}

function wordsOf(transitions: Transition[]): Run[] {
  return transitions.flatMap(({ eventType, guard }, index) => {
    const event = eventName(eventType);
    const comma = index < transitions.length - 1 ? ',' : '';
    if (!guard) return [measure((event || 'else') + comma, event ? 'event' : 'guard')];
    return [...(event ? [measure(event, 'event')] : []), measure(`[${guardName(guard)}]${comma}`, 'guard')];
  });
}

interface Route {
  source: AnyStateNode;
  target: AnyStateNode;
  transitions: Transition[];
  /** ELK is given such a route backwards, so that the order of the rows is ours. */
  goesUp: boolean;
}

function routesFrom(source: AnyStateNode): Route[] {
  const inherited: Transition[] = [];
  for (let above = source.parent; above; above = above.parent) inherited.push(...ownTransitions(above));
  const usual = inherited.filter(({ target }) => usualRoutes.includes(`${source.key} > ${target?.[0]?.key}`));
  const drawn = [
    ...ownTransitions(source).filter((transition) => !isListed(transition)),
    ...usual.filter((one) => one === usual.find(({ target }) => target?.[0] === one.target?.[0])),
  ];
  const order = familyOf(source.machine.root);
  return Array.from(
    Map.groupBy(drawn, ({ target }) => target![0]!),
    ([target, transitions]) => ({ source, target, transitions, goesUp: order.indexOf(target) < order.indexOf(source) }),
  );
}

function toElkNode(state: AnyStateNode, seed: number): ElkNode {
  const children = childrenOf(state).map((child) => toElkNode(child, seed));
  const padding = `[top=${state.parent ? 24 : margin},left=${margin},bottom=${margin},right=${margin}]`;
  if (children.length > 0)
    return {
      id: state.id,
      children,
      layoutOptions: { ...layoutOptions, 'elk.padding': padding, 'elk.randomSeed': `${seed}` },
    };
  return {
    id: state.id,
    width: measure(state.key, 'state').width + 20,
    height: 26,
    layoutOptions: {
      'elk.alignment': 'CENTER',
      'elk.layered.nodePlacement.networkSimplex.nodeFlexibility': 'NODE_SIZE',
    },
  };
}

function toElkEdge({ source, target, transitions, goesUp }: Route, index: number): ElkExtendedEdge {
  const words = wordsOf(transitions);
  const size = { width: Math.max(...words.map(({ width }) => width)) + 8, height: words.length * lineHeight + 4 };
  const labels = [{ text: 'label', ...size, layoutOptions }];
  const [upper, lower] = goesUp ? [target, source] : [source, target];
  return { id: `edge ${index}`, sources: [upper.id], targets: [lower.id], labels };
}

function boxOf({ x = 0, y = 0, width = 0, height = 0 }: Partial<Box>): Box {
  return { x: Math.round(x), y: Math.round(y), width: Math.round(width), height: Math.round(height) };
}

function placeState(state: AnyStateNode, box: Box, points: ElkPoint[]): ChartState {
  const name = { ...measure(state.key, 'state'), x: box.x + margin, y: box.y + 17 };
  const common = { path: state.path.join('.'), isInitial: isInitial(state), ...box, name };
  if (state.type === 'compound') {
    // A group's name steps aside for the lines that go in to its children.
    const crossings = points.filter(({ y }) => y > box.y && y < box.y + 30).map(({ x }) => x);
    for (const x of crossings.toSorted((a, b) => a - b))
      if (x > name.x - 4 && x < name.x + name.width + 4) name.x = Math.round(x) + 6;
    return { ...common, shape: 'group' };
  }
  name.x = box.x + (box.width - name.width) / 2 + (isInitial(state) ? 5 : 0);
  // ELK ends lines at a box's very corners, which are drawn round.
  return { ...common, shape: isChoice(state) ? 'choice' : 'leaf', x: box.x - 5, width: box.width + 10 };
}

const pointsOf = ({ sections = [] }: ElkExtendedEdge): ElkPoint[] =>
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

function placeEdge({ source, transitions, goesUp }: Route, edge: ElkExtendedEdge): ChartEdge {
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
function list(chart: Chart, transitions: Transition[]): Chart {
  const corner = freeCorner(chart, 300);
  const rowHeight = lineHeight + 7;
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

async function layOut({ id: name, root }: AnyStateMachine, seed: number): Promise<Chart> {
  const family = familyOf(root);
  const routes = family.flatMap(routesFrom);
  const graph = await new ELK().layout({ ...toElkNode(root, seed), edges: routes.map(toElkEdge) });
  const flatten = (node: ElkNode): ElkNode[] => [node, ...(node.children ?? []).flatMap(flatten)];
  const boxes = new Map(flatten(graph).map((node) => [node.id, boxOf(node)]));
  const { width, height } = boxOf(graph);
  const states = family
    .slice(1)
    .map((state) => placeState(state, boxes.get(state.id)!, graph.edges!.flatMap(pointsOf)));
  const edges = routes.map((route, index) => placeEdge(route, graph.edges![index]!));
  return list({ name, width, height, states, edges, scopes: [] }, family.flatMap(ownTransitions).filter(isListed));
}

/** Of a fixed number of layouts, the one that can be shown largest in the docked panel, with few bends. */
async function bestLayout(machine: AnyStateMachine): Promise<Chart> {
  const layouts = await Promise.all(Array.from({ length: 32 }, (_, index) => layOut(machine, index + 1)));
  const bends = ({ edges }: Chart): number => edges.flatMap(({ line }) => line?.match(/Q/g) ?? []).length;
  const bulk = (chart: Chart): number => Math.max(chart.width, chart.height * 1.4) + 3 * bends(chart);
  return layouts.reduce((best, layout) => (bulk(layout) < bulk(best) ? layout : best));
}

const inProject = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));
// Node does not read JSX.
const { module: drawing } = await runnerImport<typeof import('../src/inspector/chart/drawing.tsx')>(
  inProject('src/inspector/chart/drawing.tsx'),
);
const css = `.drawing {${palette}}${drawingStyles}`;
const charts = [await bestLayout(requestMachine), await bestLayout(sessionMachine)];

const files = {
  'src/inspector/chart/layouts.generated.ts': [
    '// Written by `npm run charts` from machines/. Do not edit.',
    "import type { Chart } from './chart.ts';",
    ...charts.map(
      (chart) =>
        `export const ${chart.name}Chart: Chart = ${JSON.stringify(chart).replace(/\{"(path|source)"/g, '\n  $&')};`,
    ),
  ].join('\n'),
  ...Object.fromEntries(
    charts.map((chart) => [
      `docs/images/${chart.name}-chart.svg`,
      renderToStaticMarkup(createElement(drawing.Drawing, { chart, css })),
    ]),
  ),
};

for (const [path, text] of Object.entries(files)) {
  const file = inProject(path);
  if (existsSync(file) && readFileSync(file, 'utf8') === `${text}\n`) continue;
  if (process.argv.includes('--check')) {
    console.error(`${path} is out of date. Run \`npm run charts\`.`);
    process.exitCode = 1;
  } else writeFileSync(file, `${text}\n`);
}
