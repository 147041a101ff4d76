import * as fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { requestMachine } from 'wirechart/machines';
import { schedules, simulate } from './batches/simulate.ts';
import { breakGuard, findsViolation, numRuns, seed, withSameJitter } from './runs.ts';

// A batch is gathered on the simulated clock alone, so that a schedule can be replayed.
beforeEach(() => void vi.stubGlobal('navigator', undefined).useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] }));
afterEach(() => void vi.unstubAllGlobals().useRealTimers());

test(`${numRuns} random schedules of batches in two tabs break no rule`, { timeout: 0 }, async () => {
  const property = fc.asyncProperty(schedules, async (schedule) => {
    expect(await withSameJitter(() => simulate(schedule))).toEqual([]);
  });
  await fc.assert(property, { seed, numRuns });
});

test.each([
  ['mayRetry', ({ context }: any) => context.retries < 3, 'no write is repeated unasked'],
  ['isHeld', () => false, 'a queue keeps its order'],
  ['refetchesNow', () => false, 'every tab shows the latest write'],
])('the simulation of batches catches a broken %s guard', async (name, broken, rule) => {
  breakGuard(requestMachine, name, broken);
  expect(await findsViolation(schedules, simulate, rule)).toBe(true);
});
