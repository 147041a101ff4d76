import * as fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { streamMachine } from 'wirechart/machines';
import { breakGuard, findsViolation, nameOf, numRuns, seed, transitionsOf, withSameJitter } from './runs.ts';
import { rareSchedules, schedules, simulate } from './streams/simulate.ts';

// A burst ends on the simulated clock alone, so that a schedule can be replayed.
beforeEach(
  () =>
    void vi
      .stubGlobal('navigator', undefined)
      .stubGlobal('BroadcastChannel', undefined)
      .useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] }),
);
afterEach(() => void vi.unstubAllGlobals().useRealTimers());

test(`${numRuns} random schedules of streams break no rule, and take every transition`, { timeout: 0 }, async () => {
  const names = new Set<string>();
  const property = fc.asyncProperty(schedules, async (schedule) => {
    expect(await withSameJitter(() => simulate(schedule, (transition) => names.add(nameOf(transition))))).toEqual([]);
  });
  await fc.assert(property, { seed, numRuns: numRuns + rareSchedules.length, examples: rareSchedules });
  expect(transitionsOf(streamMachine.root).filter((name) => !names.has(name))).toEqual([]);
});

test.each([
  ['mayReopen', () => true, 'no POST is repeated unasked'],
  ['opensForWatcher', () => true, 'no POST is repeated unasked'],
  ['mayLeaveQueue', () => false, 'a wanted stream opens'],
  ['isUnwanted', () => false, 'the last watcher closes the connection'],
])('the simulation of streams catches a broken %s guard', async (name, broken, rule) => {
  breakGuard(streamMachine, name, broken);
  expect(await findsViolation(schedules, simulate, rule)).toBe(true);
});
