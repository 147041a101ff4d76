import * as fc from 'fast-check';
import { fates, type Fault } from './backend.ts';
import { mutations, queries } from './endpoints.ts';
import { watcherOptions } from './watchers.ts';

const queryName = fc.constantFrom(...(Object.keys(queries) as (keyof typeof queries)[]));
const mutationName = fc.constantFrom(...(Object.keys(mutations) as (keyof typeof mutations)[]));
const options = fc.constantFrom('declared', 'declared', 'declared', ...Object.keys(watcherOptions));
const hours = 3_600_000;
const any = fc.nat(7);

/** How often each action is drawn, and what it is given. */
const actions = {
  wait: [12, fc.constantFrom(0, 1, 5, 20, 100, 1000, 4000, 11_000, 35_000, 70_000)],
  watch: [
    4,
    fc.tuple(
      queryName,
      options.filter((name) => name !== 'skipped'),
    ),
  ],
  mount: [4, fc.tuple(fc.oneof(queryName, fc.constantFrom('list', 'noted')), options)],
  rerender: [3, fc.tuple(any, options)],
  press: [3, fc.tuple(any, fc.constantFrom('refetch', 'retryNow', 'fetchNextPage', 'fetchPreviousPage'))],
  edit: [3, fc.oneof(queryName, fc.constantFrom('noted', 'cached'))],
  hydrate: [1, fc.constantFrom('cached', 'polled', 'tracked')],
  jump: [1, fc.constantFrom(-2 * hours, 2 * hours)],
  replaceSlice: [1, fc.constantFrom('reset', 'earlier', 'empty')],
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
  silentlyOnline: [1, fc.constant(null)],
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
  scripted(['answer', 'busy'], ['expire'], ['watch', ['cached', 'declared']], ['wait', 100], ['reload']),
  scripted(['answer'], ['watch', ['polled', 'declared']], ['wait', 20], ['cancel', 'polled'], ['setData', 'polled']),
  scripted(['answer'], ['mount', ['cached', 'declared']], ['cancel', 'cached'], ['rerender', [0, 'slow']]),
  scripted(['refuse'], ['watch', ['cached', 'declared']], ['wait', 20], ['edit', 'cached']),
  scripted(['refuse'], ['watch', ['cached', 'declared']], ['wait', 20], ['hydrate', 'cached']),
  scripted(['answer'], ['watch', ['cached', 'declared']], ['cancel', 'cached'], ['hydrate', 'cached']),
  scripted(['answer'], ['watch', ['polled', 'declared']], ['wait', 20], ['hydrate', 'polled']),
  scripted(
    ['answer'],
    ['online', false],
    ['watch', ['cached', 'declared']],
    ['wait', 20],
    ['silentlyOnline'],
    ['visible', true],
  ),
  scripted(
    ['answer'],
    ['paused', true],
    ['write', 'queued'],
    ['write', 'queued'],
    ['write', 'queued'],
    ['write', 'queued'],
  ),
  scripted(['hang'], ['fetch', 'reserved'], ['wait', 20_000], ['fetch', 'reserved']),
  scripted(
    ['answer'],
    ['watch', ['cached', 'declared']],
    ['wait', 20],
    ['write', 'optimistic'],
    ['wait', 1],
    ['write', 'optimistic'],
    ['jump', -2 * hours],
    ['visible', true],
    ['wait', 20],
  ),
  scripted(['answer'], ['watch', ['cached', 'declared']], ['invalidate', 'cached'], ['setData', 'cached']),
  scripted(
    ['hang'],
    ['mount', ['reserved', 'declared']],
    ['wait', 20_000],
    ['press', [0, 'refetch']],
    ['cancel', 'reserved'],
  ),
  scripted(['hang'], ['fetch', 'reserved'], ['wait', 20_000], ['evict', 'reserved']),
  scripted(['answer'], ['watch', ['cached', 'declared']], ['cancel', 'cached'], ['visible', true]),
  scripted(
    ['answer', 'busy'],
    ['watch', ['cached', 'declared']],
    ['wait', 20],
    ['mount', ['cached', 'slow']],
    ['wait', 20_100],
    ['leave', 1],
  ),
];
