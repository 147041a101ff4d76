import { expect, test } from 'vitest';
import { createSession, query } from 'wirechart';
import type { InspectionEvent } from 'xstate';
import { setup } from '../support/client.ts';

type Listener = (event: InspectionEvent) => void;

test.each([
  ['a function', (listener: Listener) => listener],
  ['an observer', (next: Listener) => ({ next })],
])('`inspect` feeds %s with events that can be serialised and hold no token or answer', async (_, wrap) => {
  const wire: string[] = [];
  const definitions = new Set<string>();
  const session = createSession({ refresh: async () => ({ accessToken: 'access-token-2' }) });
  const { client, reported } = await setup(
    (request, number) =>
      number === 1
        ? request.reply({ rejected: request.headers.authorization }, 401)
        : request.reply({ name: 'private-data' }),
    {
      session,
      inspect: wrap((event) => {
        wire.push(JSON.stringify(event));
        // What an inspector draws the chart from.
        const { config } = (event.actorRef as any).logic;
        if (event.type === '@xstate.actor' && config.states) definitions.add(JSON.parse(JSON.stringify(config)).id);
      }),
    },
  );
  await session.signIn({ accessToken: 'access-token-1', refreshToken: 'refresh-token-1' });
  await client.fetch(query('GET me'));

  const values = wire
    .map((text) => JSON.parse(text))
    .flatMap(({ type, snapshot }) => (type === '@xstate.snapshot' && snapshot.value) || []);
  expect(values).toEqual(
    expect.arrayContaining([{ active: 'loading' }, { active: 'refreshing-token' }, 'refreshing', 'success']),
  );
  expect([...definitions].toSorted()).toEqual(['request', 'session']);
  expect(wire.join()).not.toMatch(/access-token|refresh-token-1|private-data/);
  expect(reported).toEqual([]);
});
