import * as fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { requestMachine, sessionMachine } from 'wirechart/machines';
import { breakGuard, findsViolation, numRuns, seed, withSameJitter } from './runs.ts';
import { schedules, simulate } from './tabs/simulate.ts';

afterEach(() => void vi.unstubAllGlobals());

test(`${numRuns} random schedules of two tabs break no rule`, { timeout: 0 }, async () => {
  const property = fc.asyncProperty(schedules, async (schedule) => {
    expect(await withSameJitter(() => simulate(schedule))).toEqual([]);
  });
  await fc.assert(property, { seed, numRuns });
});

test.each([
  [
    'tokenWasRejected',
    requestMachine,
    ({ context, event }: any) => !!event.tokenRejected && !context.replayed,
    'no write is applied twice without its key',
  ],
  ['mayLeaveQueue', requestMachine, () => false, 'no write is lost'],
  ['wasRefused', sessionMachine, () => true, 'nobody is signed out by mistake'],
])('the simulation of two tabs catches a broken %s guard', async (name, machine, broken, rule) => {
  breakGuard(machine, name, broken);
  expect(await findsViolation(schedules, simulate, rule)).toBe(true);
});
