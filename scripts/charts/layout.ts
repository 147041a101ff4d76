import ELK, { type ElkExtendedEdge, type ElkNode } from 'elkjs';
import type { AnyStateMachine, AnyStateNode } from 'xstate';
import type { Chart } from '../../src/inspector/chart/chart.ts';
import { list } from './listed.ts';
import { childrenOf, familyOf, isListed, ownTransitions, routesFrom, type Route } from './routes.ts';
import { boxOf, placeEdge, placeState, pointsOf } from './shapes.ts';
import { lineHeight, margin, measure, wordsOf } from './text.ts';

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

function toElkNode(state: AnyStateNode, seed: number): ElkNode {
  const children = childrenOf(state).map((child) => toElkNode(child, seed));
  const padding = `[top=${state.parent ? 24 : margin},left=${margin},bottom=${margin},right=${margin}]`;
  if (children.length > 0) {
    return {
      id: state.id,
      children,
      layoutOptions: { ...layoutOptions, 'elk.padding': padding, 'elk.randomSeed': `${seed}` },
    };
  }
  return {
    id: state.id,
    width: measure(state.key, 'state').width + 20,
    height: 26,
    // A state grows wide enough for its lines to run straight.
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
export async function bestLayout(machine: AnyStateMachine): Promise<Chart> {
  const layouts = await Promise.all(Array.from({ length: 32 }, (_, index) => layOut(machine, index + 1)));
  const bends = ({ edges }: Chart): number => edges.flatMap(({ line }) => line?.match(/Q/g) ?? []).length;
  const bulk = (chart: Chart): number => Math.max(chart.width, chart.height * 1.4) + 3 * bends(chart);
  return layouts.reduce((best, layout) => (bulk(layout) < bulk(best) ? layout : best));
}
