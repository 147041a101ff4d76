import { expect, test, vi } from 'vitest';
import { requestMachine } from 'wirechart/machines';
import * as mutationStories from '../../stories/mutation.stories.tsx';
import * as queryStories from '../../stories/query.stories.tsx';

// Only `play` functions use it, and loading it would replace this file's `expect`.
vi.mock('storybook/test', () => ({}));

// A status is a state that a request can rest in. A chain's undoing is shown as "loading".
const { active, undoing: _, ...atRest } = requestMachine.states;
const statuses = Object.values({ ...atRest, ...active.states })
  .filter((state) => !state.always)
  .map((state) => state.key);

const statesIn = (stories: object) =>
  new Set(Object.values(stories).flatMap((story) => story.args?.requestState ?? []));

test('every status of the chart has a query story', () => {
  expect(statesIn(queryStories)).toEqual(new Set(statuses));
});

test('every status but polling has a mutation story', () => {
  expect(statesIn(mutationStories)).toEqual(new Set(statuses.filter((status) => status !== 'polling')));
});

test('a story’s control offers every status of the chart', () => {
  expect(new Set(queryStories.Success.argTypes.requestState.options)).toEqual(new Set(statuses));
});
