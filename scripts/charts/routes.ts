import type { AnyStateNode, AnyTransitionDefinition as Transition } from 'xstate';

// These lists are only hints: a name that the machines no longer have is ignored.

/** Transitions that apply in many states are listed under the chart. These are drawn too, where they usually happen. */
const usualRoutes = [
  'idle > active',
  'restoring > signed-in',
  'signed-out > signed-in',
  'signed-in > signed-out',
  'refreshing > signed-in',
];

/** Transitions that would crowd the drawing, by their two states or by one state and an event. They are listed instead. */
const rareRoutes = ['refreshing-token > polling', 'polling > stopping'];
const rareEvents = ['queued FOCUSED', 'queued RECONNECTED', 'loading DATA_SET', 'loading INVALIDATED'];
/** All the transitions of these states are listed too, except for those named here. */
const drawnEvents: Record<string, string[]> = { idle: [], success: [], error: [], polling: ['RETRY_NOW'] };
/** States are drawn from top to bottom in the machine's order, except that these go under their siblings. */
const drawnLast = ['loading', 'connection', 'idle'];

const rankOf = ({ key, parent }: AnyStateNode): number => (parent?.key === 'connection' ? -1 : drawnLast.indexOf(key));

export const childrenOf = (state: AnyStateNode): AnyStateNode[] =>
  Object.values(state.states).toSorted((a, b) => rankOf(a) - rankOf(b));
export const familyOf = (state: AnyStateNode): AnyStateNode[] => [state, ...childrenOf(state).flatMap(familyOf)];
export const ownTransitions = (state: AnyStateNode): Transition[] =>
  [...state.transitions.values(), state.always ?? []].flat();
export const isInitial = (state: AnyStateNode): boolean => state.parent?.initial.target[0] === state;

export function isListed({ source, target, eventType }: Transition): boolean {
  const isOfManyStates = source.type === 'compound' && source.path.length <= 1;
  const isRare =
    rareRoutes.includes(`${source.key} > ${target?.[0]?.key}`) || rareEvents.includes(`${source.key} ${eventType}`);
  return !target || isOfManyStates || isRare || drawnEvents[source.key]?.includes(eventType) === false;
}

export interface Route {
  source: AnyStateNode;
  target: AnyStateNode;
  transitions: Transition[];
  /** ELK is given such a route backwards, so that the order of the rows is ours. */
  goesUp: boolean;
}

export function routesFrom(source: AnyStateNode): Route[] {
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
