import type { AnyTransitionDefinition as Transition } from 'xstate';
import { fontSizes, type Text } from '../../src/inspector/chart/chart.ts';
import { eventName } from '../../src/inspector/chart/transitions.ts';

export const lineHeight = 13;
export const margin = 10;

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

export type Run = Omit<Text, 'x' | 'y'>;

export function measure(text: string, role: Text['role']): Run {
  const advanceOf = (letter: string): number =>
    Object.entries(advances).find(([letters]) => letters.includes(letter))?.[1] ?? 556;
  const ems = text.split('').reduce((sum, letter) => sum + advanceOf(letter), 0) / 1000;
  return { text, role, width: Math.round(ems * fontSizes[role] * (role === 'state' ? 1.09 : 1)) };
}

/** A guard that is composed with `and` or `or` shows the first name in it. */
function guardName(guard: Transition['guard']): string {
  if (typeof guard !== 'function') return typeof guard === 'object' ? guard.type : (guard ?? '');
  const [first] = (guard as { guards?: Transition['guard'][] }).guards ?? [];
  return `${guardName(first)}, …`;
}

export function wordsOf(transitions: Transition[]): Run[] {
  return transitions.flatMap(({ eventType, guard }, index) => {
    const event = eventName(eventType);
    const comma = index < transitions.length - 1 ? ',' : '';
    if (!guard) return [measure((event || 'else') + comma, event ? 'event' : 'guard')];
    return [...(event ? [measure(event, 'event')] : []), measure(`[${guardName(guard)}]${comma}`, 'guard')];
  });
}
