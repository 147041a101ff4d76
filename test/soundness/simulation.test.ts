import * as fc from 'fast-check';
import { Window } from 'happy-dom';
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { requestMachine, sessionMachine } from 'wirechart/machines';
import { rareSchedules, schedules, type Schedule } from './schedule.ts';
import { simulate } from './simulate.ts';

const numRuns = Number(process.env.SCHEDULES ?? 2000);
const seed = Number(process.env.SEED ?? 1);

// Locks and channels answer in real time, which a virtual clock cannot wait for. The browser tests cover them.
beforeEach(() => void vi.stubGlobal('navigator', undefined).stubGlobal('BroadcastChannel', undefined));
// React needs a window to mount hooks in. Only that is lent, so that `fetch` and its classes stay Node's.
beforeEach(() => void vi.stubGlobal('window', new Window()));
afterEach(() => void vi.unstubAllGlobals());

/** Runs a schedule with the same jitter each time, so that a failure can be replayed and shrunk. */
async function replay(schedule: Schedule, onTransition?: (transition: object) => void) {
  const { random } = Math;
  let state = 1;
  Math.random = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
  try {
    return await simulate(schedule, onTransition);
  } finally {
    Math.random = random;
  }
}

const nameOf = ({ source, eventType, guard, target }: any) =>
  `${source.id} on ${eventType || 'always'} if ${JSON.stringify(guard ?? true)} to ${target?.[0].id ?? 'itself'}`;

function transitionsOf(node: any): string[] {
  const own = [...[...node.transitions.values()].flat(), ...(node.always ?? [])];
  return [...own.map(nameOf), ...Object.values(node.states).flatMap(transitionsOf)];
}

test(
  `${numRuns} random schedules break no rule, and take every transition of both charts`,
  { timeout: 0 },
  async () => {
    const taken = new Set<object>();
    const property = fc.asyncProperty(schedules, async (schedule) => {
      expect(await replay(schedule, (transition) => taken.add(transition))).toEqual([]);
    });
    await fc.assert(property, { seed, numRuns: numRuns + rareSchedules.length, examples: rareSchedules });

    const names = new Set([...taken].map(nameOf));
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
  const guards: Record<string, unknown> = requestMachine.implementations.guards;
  const sound = guards[name];
  onTestFinished(() => void (guards[name] = sound));
  guards[name] = broken;

  const property = fc.asyncProperty(
    schedules,
    async (schedule) => !(await replay(schedule)).some((found) => found.startsWith(rule)),
  );
  await expect(fc.assert(property, { seed, numRuns: 2000, endOnFailure: true })).rejects.toMatchObject({
    cause: { message: expect.stringContaining('returning false') },
  });
});
