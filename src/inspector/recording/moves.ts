import type { AnyMachineSnapshot, InspectionEvent } from 'xstate';
import type { Move } from '../chart/drawing.tsx';
import { isChoice, pathOf, transitionId } from '../chart/transitions.ts';
import type { Circumstances } from './explain.ts';

interface Journey extends Move {
  /** Whether the chart has begun its count of attempts afresh on the way. */
  startsOver: boolean;
}

export type Arrival<Context> = Journey & Circumstances<Context>;

/** Makes a reader of inspection events, which gives a result each time that a chart has come through its choices. */
export function createMoveReader<Context>(): (event: InspectionEvent) => Arrival<Context> | undefined {
  const underWay = new WeakMap<object, Journey>();

  return (inspected) => {
    if (inspected.type !== '@xstate.microstep') return undefined;
    const { actorRef, event, _transitions: taken } = inspected;
    if (!taken.some(({ target }) => target)) return undefined;

    const { value, context, _nodes: states } = inspected.snapshot as AnyMachineSnapshot;
    // The actor's own snapshot is still the one from before the event.
    const from = pathOf((actorRef.getSnapshot() as AnyMachineSnapshot).value);
    const before = underWay.get(actorRef) ?? { from, via: [], transitions: [], startsOver: false };
    const startsOver = before.startsOver || taken.some(({ actions }) => actions.includes('startOver'));
    const move = { ...before, startsOver, transitions: [...before.transitions, ...taken.map(transitionId)] };
    const to = pathOf(value);
    if (states.some(isChoice)) return void underWay.set(actorRef, { ...move, via: [...move.via, to] });
    underWay.delete(actorRef);
    return { ...move, to, event, context: context as Context };
  };
}
