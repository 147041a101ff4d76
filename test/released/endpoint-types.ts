import { configureStore, createListenerMiddleware } from '@reduxjs/toolkit';
import { expectTypeOf } from 'vitest';
import {
  createClient,
  failed,
  mutation,
  query,
  request,
  succeeded,
  typed,
  type ErrorData,
  type Query,
} from 'wirechart';
import { z } from 'zod';

const client = createClient();
const Account = z.object({ id: z.number(), opened: z.string().transform((text) => new Date(text)) });
type Account = z.output<typeof Account>;

const getAccount = query('GET accounts/{id}', {
  response: Account,
  provides: ({ args, data }) => [`${args.path.id}`, data.opened.toISOString()],
  poll: { every: (account) => account.id, until: (account) => account.id > 1 },
});
const list = query('GET accounts', { query: z.object({ page: z.number().optional() }), response: typed<Account[]>() });
const transfer = mutation('POST transfers', {
  body: z.object({ cents: z.string().transform(Number) }),
  queue: ({ body }) => body.cents,
  optimistic: ({ body }, { patch }) =>
    patch(getAccount, { path: { id: 1 } }, (draft) => void (draft.id = body.cents.length)),
});

expectTypeOf(await client.fetch(getAccount, { path: { id: 7 } })).toEqualTypeOf<Account>();
expectTypeOf(await client.fetch(list)).toEqualTypeOf<Account[]>();
expectTypeOf(await client.fetch(query('GET untyped'))).toBeUnknown();
expectTypeOf(await client.fetch(query('GET file', { decoding: 'blob' }))).toEqualTypeOf<Blob>();
const counted = query('GET accounts', {
  response: z.array(Account),
  transform: (rows, { status }) => ({ rows, status }),
});
expectTypeOf(await client.fetch(counted)).toEqualTypeOf<{ rows: Account[]; status: number }>();
await client.fetch(query('GET files/{+path}'), { path: { path: 'a/b' } });
await client.mutate(transfer, { body: { cents: '5' } });

// @ts-expect-error the path parameter is missing
await client.fetch(getAccount);
// @ts-expect-error the path parameter has another name
await client.fetch(getAccount, { path: { account: 7 } });
// @ts-expect-error the query has the wrong type
await client.fetch(list, { query: { page: 'two' } });
// @ts-expect-error a GET has no body
await client.fetch(list, { body: 1 });
// @ts-expect-error the body is missing
await client.mutate(transfer, {});
// @ts-expect-error the body has the wrong type
await client.mutate(transfer, { body: { cents: 5 } });
// @ts-expect-error a mutation is not fetched
await client.fetch(transfer, { body: { cents: '5' } });
// @ts-expect-error a mutation has no staleTime
mutation('POST a', { staleTime: 1 });
// @ts-expect-error the data has the wrong type
client.setData(list, {}, 5);

const chain = mutation('checked', {
  body: z.object({ cents: z.string().transform(Number) }),
  async run({ body }, { fetch }) {
    expectTypeOf(body.cents).toBeNumber();
    return (await fetch(getAccount, { path: { id: 1 } })).opened;
  },
  invalidates: ({ data }) => [data.toISOString()],
});
expectTypeOf(await client.mutate(chain, { body: { cents: '5' } })).toEqualTypeOf<Date>();
expectTypeOf(query('annotated', { run: async (args: { path: { id: number } }) => args.path.id })).toEqualTypeOf<
  Query<{ path: { id: number } }, number>
>();
expectTypeOf(await client.fetch(query('plain', { run: async () => 'text' }))).toBeString();

const state = client.getState(list);
if (state.status === 'success') expectTypeOf(state.data).toEqualTypeOf<Account[]>();
if (state.status === 'retrying') {
  expectTypeOf([state.error, state.nextAttemptAt] as const).toEqualTypeOf<readonly [ErrorData, number]>();
}
if (state.status === 'loading') expectTypeOf(state.data).toEqualTypeOf<Account[] | undefined>();

const store = configureStore({
  reducer: { wirechart: client.reducer },
  middleware: (getDefault) => getDefault().concat(client.middleware),
});
expectTypeOf(await store.dispatch(request(list))).toEqualTypeOf<Account[]>();
expectTypeOf(await client.store.dispatch(request(list))).toEqualTypeOf<Account[]>();
expectTypeOf(client.selector(list)(store.getState()).data).toEqualTypeOf<Account[] | undefined>();
const matcher = succeeded(getAccount);
createListenerMiddleware().startListening({ matcher, effect: ({ payload }) => void payload.opened.getTime() });
declare const action: unknown;
if (succeeded(getAccount)(action)) expectTypeOf(action.payload).toEqualTypeOf<Account>();
if (failed(transfer)(action)) expectTypeOf(action.meta.args.body.cents).toBeString();
query('a', { run: async (_, { signal }) => Number(signal.aborted), poll: { every: 1, until: (data) => data > 1 } });
query('GET a', { transform: (_, { status }) => status, provides: ({ data }) => [data.toFixed()] });
