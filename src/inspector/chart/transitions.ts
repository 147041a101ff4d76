import type { AnyStateNode, AnyTransitionDefinition, StateValue } from 'xstate';

// The names that a laid-out chart and a running machine have in common.

export function pathOf(value: StateValue): string {
  if (typeof value === 'string') return value;
  const [key, child] = Object.entries(value)[0] as [string, StateValue];
  return `${key}.${pathOf(child)}`;
}

export function isChoice({ always }: AnyStateNode): boolean {
  return !!always?.some(({ guard }) => !guard);
}

/** XState's name for an event, without the addresses in those that it makes itself. */
export function eventName(type: string): string {
  return type.replace(/^xstate\.after\.([^.]+).*/, 'after $1').replace(/^xstate\.(done|error)\..*/, 'on $1');
}

/** The same for a transition in every run, and in saved traces. */
export function transitionId({ source, eventType, target }: AnyTransitionDefinition): string {
  return `${source.path.join('.')}>${eventName(eventType)}>${target?.[0]?.path.join('.') ?? ''}`;
}
