import * as fc from 'fast-check';
import { Window } from 'happy-dom';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { requestMachine, sessionMachine } from 'wirechart/machines';
import { breakGuard, findsViolation, nameOf, numRuns, seed, transitionsOf, withSameJitter } from './runs.ts';
import { rareSchedules, schedules } from './schedule.ts';
import { simulate } from './simulate.ts';

// This simulation has one tab. That in tabs/ has two, with locks and channels.
beforeEach(() => void vi.stubGlobal('navigator', undefined).stubGlobal('BroadcastChannel', undefined));
// React needs a window to mount hooks in. Only that is lent, so that `fetch` and its classes stay Node's.
beforeEach(() => void vi.stubGlobal('window', new Window()));
afterEach(() => void vi.unstubAllGlobals());

test(
  `${numRuns} random schedules break no rule, and take every transition of both charts`,
  { timeout: 0 },
  async () => {
    // Names, because some transitions are objects that keep their whole client alive.
    const names = new Set<string>();
    const property = fc.asyncProperty(schedules, async (schedule) => {
      expect(await withSameJitter(() => simulate(schedule, (transition) => names.add(nameOf(transition))))).toEqual([]);
    });
    await fc.assert(property, { seed, numRuns: numRuns + rareSchedules.length, examples: rareSchedules });

    const all = [requestMachine, sessionMachine].flatMap((machine) => transitionsOf(machine.root));
    expect(all.filter((name) => !names.has(name))).toEqual([]);
  },
);

test.each([
  ['isHeld', () => false, 'a queue keeps its order'],
  ['mayLeaveQueue', () => false, 'every promise settles'],
  ['mayRetry', ({ context }: any) => context.retries < 3, 'no write is repeated unasked'],
  ['tokenWasRejected', ({ event }: any) => !!event.tokenRejected, 'requests are bounded'],
  ['networkIsDown', ({ event }: any) => event.error.kind === 'network', 'no write is repeated unasked'],
  ['hasNewPoll', () => false, 'a wanted poll keeps its pace'],
  ['mayPoll', () => false, 'a wanted poll keeps its pace'],
  ['isStaleForWatcher', () => false, 'a wanted answer arrives'],
  ['refetchesNow', () => false, 'what is watched shows the latest write'],
])('the simulation catches a broken %s guard', async (name, broken, rule) => {
  breakGuard(requestMachine, name, broken);
  expect(await findsViolation(schedules, simulate, rule)).toBe(true);
});
