import { expect, test, vi } from 'vitest';
import { requestMachine, streamMachine } from 'wirechart/machines';
import * as mutationStories from '../../stories/mutation.stories.tsx';
import * as queryStories from '../../stories/query.stories.tsx';
import * as streamStories from '../../stories/stream.stories.tsx';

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

test('every status of the stream chart has a story, and the control offers just those', () => {
  const restingIn = (node: any): string[] =>
    node.type === 'compound' ? Object.values(node.states).flatMap(restingIn) : node.always ? [] : [node.key];
  const ofStreams = new Set(restingIn(streamMachine.root));
  expect(statesIn(streamStories)).toEqual(ofStreams);
  expect(new Set((streamStories.Streaming as any).argTypes.requestState.options)).toEqual(ofStreams);
});
