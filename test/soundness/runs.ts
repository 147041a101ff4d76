import * as fc from 'fast-check';
import { expect, onTestFinished } from 'vitest';

export const numRuns = Number(process.env.SCHEDULES ?? 2000);
export const seed = Number(process.env.SEED ?? 1);

/** Runs with the same jitter each time, so that a failure can be replayed and shrunk. */
export async function withSameJitter<Result>(run: () => Promise<Result>) {
  const { random } = Math;
  let state = 1;
  Math.random = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
  try {
    return await run();
  } finally {
    Math.random = random;
  }
}

/** Replaces one of the machine's guards for the rest of the test. */
export function breakGuard(machine: any, name: string, broken: unknown) {
  const { guards } = machine.implementations;
  const sound = guards[name];
  expect(sound).toBeDefined();
  onTestFinished(() => void (guards[name] = sound));
  guards[name] = broken;
}

/** Whether one of 2,000 schedules breaks the rule. */
export async function findsViolation<Schedule>(
  schedules: fc.Arbitrary<Schedule>,
  simulate: (schedule: Schedule) => Promise<string[]>,
  rule: string,
) {
  for (const schedule of await fc.sample(schedules, { seed, numRuns: 2000 })) {
    if ((await withSameJitter(() => simulate(schedule))).some((found) => found.startsWith(rule))) return true;
  }
  return false;
}

export const nameOf = ({ source, eventType, guard, target }: any) =>
  `${source.id} on ${eventType || 'always'} if ${JSON.stringify(guard ?? true)} to ${target?.[0].id ?? 'itself'}`;

export function transitionsOf(node: any): string[] {
  const own = [...[...node.transitions.values()].flat(), ...(node.always ?? [])];
  return [...own.map(nameOf), ...Object.values(node.states).flatMap(transitionsOf)];
}
