import { expectTypeOf } from 'vitest';
import { batched, mutation, query, typed } from 'wirechart';

type User = { id: number };
const listUsers = query('GET users', { query: typed<{ id: number[] }>(), response: typed<User[]>() });

query('GET users/{id}', {
  path: typed<{ id: number }>(),
  response: typed<User>(),
  batch: batched(listUsers, {
    args: (calls) => ({ query: { id: calls.map(({ path }) => path.id) } }),
    pick(users, call) {
      expectTypeOf(call.path).toEqualTypeOf<{ id: number }>();
      return users.find(({ id }) => id === call.path.id);
    },
  }),
});
query('GET users/{id}', {
  response: typed<User>(),
  batch: batched(listUsers, {
    // @ts-expect-error -- not the arguments of `listUsers`
    args: (calls) => ({ query: { ids: calls.map(({ path }) => path.id) } }),
    // @ts-expect-error -- not a user
    pick: (users) => users.length,
  }),
});

const sendReadings = mutation('POST readings/all', { body: typed<number[]>() });
mutation('POST readings', {
  body: typed<number>(),
  queue: 'sensor',
  batch: batched(sendReadings, { args: (calls) => ({ body: calls.map(({ body }) => body) }) }),
});

query('GET users/{id}', {
  batch: batched(listUsers, {
    args: (calls) => ({ query: { id: calls.map(({ path }) => Number(path.id)) } }),
    pick: (users, call) => users.find(({ id }) => id === call.path.id),
  }),
});
