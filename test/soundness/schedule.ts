import * as fc from 'fast-check';
import { fates, type Fault } from './backend.ts';
import { mutations, queries } from './endpoints.ts';

const queryName = fc.constantFrom(...(Object.keys(queries) as (keyof typeof queries)[]));
const mutationName = fc.constantFrom(...(Object.keys(mutations) as (keyof typeof mutations)[]));
const any = fc.nat(7);

/** How often each action is drawn, and what it is given. */
const actions = {
  wait: [12, fc.constantFrom(0, 1, 5, 20, 100, 1000, 4000, 11_000, 35_000, 70_000)],
  watch: [6, fc.tuple(queryName, fc.constantFrom(undefined, undefined, undefined, false, { every: 20_000 }))],
  fetch: [3, queryName],
  write: [6, mutationName],
  leave: [2, any],
  abort: [2, any],
  invalidate: [2, fc.option(queryName)],
  refetch: [1, queryName],
  retryNow: [2, queryName],
  cancel: [1, queryName],
  evict: [1, queryName],
  setData: [2, fc.oneof(queryName, fc.constant('polled'))],
  expire: [2, fc.constant(null)],
  signIn: [1, fc.constantFrom('a', 'b')],
  signOut: [1, fc.constant(null)],
  online: [2, fc.boolean()],
  visible: [1, fc.boolean()],
  paused: [1, fc.boolean()],
  reload: [1, fc.constant(null)],
} satisfies Record<string, [number, fc.Arbitrary<unknown>]>;

export interface Schedule {
  concurrency: number;
  storesTokens: boolean;
  faults: Fault[];
  /** Each step is an action, its argument, and whether promises get to run before the next. */
  steps: [keyof typeof actions, any, boolean][];
}

const step = fc.oneof(
  ...Object.entries(actions).map(([name, [weight, argument]]) => ({
    weight,
    arbitrary: fc.tuple(fc.constant(name as keyof typeof actions), argument as fc.Arbitrary<unknown>, fc.boolean()),
  })),
);
const delay = fc.constantFrom(1, 3, 10, 50, 900);
const fault = fc.record({
  fate: fc.constantFrom('answer', 'answer', 'answer', 'answer', ...fates),
  there: delay,
  back: delay,
});

export const schedules: fc.Arbitrary<Schedule> = fc.record({
  concurrency: fc.constantFrom(Infinity, Infinity, 1, 2),
  storesTokens: fc.constantFrom(true, true, true, false),
  faults: fc.array(fault, { minLength: 1, maxLength: 11, size: 'max' }),
  steps: fc.array(step, { minLength: 1, maxLength: 40, size: 'max' }),
});

function scripted(plan: Fault['fate'][], ...steps: [keyof typeof actions, unknown?][]): [Schedule] {
  const faults = plan.map((fate) => ({ fate, there: 1, back: 1 }));
  return [
    {
      concurrency: Infinity,
      storesTokens: true,
      faults,
      steps: steps.map(([name, argument]) => [name, argument, true]),
    },
  ];
}

/** Schedules that reach transitions which chance seldom does. */
export const rareSchedules = [
  scripted(['answer', 'busy'], ['expire'], ['watch', ['cached']], ['wait', 100], ['reload']),
  scripted(['answer'], ['watch', ['polled']], ['wait', 20], ['cancel', 'polled'], ['setData', 'polled']),
];
