import { expectTypeOf } from 'vitest';
import {
  createClient,
  extend,
  failed,
  infiniteQuery,
  isErrorOf,
  mutation,
  query,
  stream,
  typed,
  type Mutation,
  type Query,
} from 'wirechart';
import {
  useInfiniteQuery,
  useLazyQuery,
  useMutation,
  useQueries,
  useQuery,
  useStream,
  useSuspenseQuery,
} from 'wirechart/react';

type Invalid = { fields: string[] };
const errors = { 422: typed<Invalid>() };
const getUser = query('GET users/{id}', { path: typed<{ id: number }>(), response: typed<{ name: string }>(), errors });
const save = mutation('POST users', { errors });
const args = { path: { id: 1 } };
const client = createClient();

/* oxlint-disable react/rules-of-hooks -- this is compiled, and never run */
export async function useErrors() {
  const all = [
    useQuery(getUser, args).error,
    useSuspenseQuery(getUser, args).error,
    useLazyQuery(getUser).error,
    useQueries(getUser, [args])[0]!.error,
    useInfiniteQuery(infiniteQuery(getUser, { next: () => false }), args).error,
    useMutation(save).error,
    useStream(stream('GET a', { errors })).error,
    client.getState(getUser, args).error,
    useQuery(extend(getUser, { staleTime: 1 }), args).error,
  ];
  for (const error of all) {
    if (error?.status === 422) expectTypeOf(error.body).toEqualTypeOf<Invalid>();
    else if (error) expectTypeOf(error.body).toBeUnknown();
  }
  useMutation(save, { onError: (error) => error.status === 422 && expectTypeOf(error.body).toEqualTypeOf<Invalid>() });
  useQuery(getUser, args, {
    onError: (error) => error.status === 422 && expectTypeOf(error.body).toEqualTypeOf<Invalid>(),
  });
  try {
    await client.mutate(save);
  } catch (error) {
    if (isErrorOf(save, error) && error.status === 422) expectTypeOf(error.body).toEqualTypeOf<Invalid>();
  }
  const action: unknown = {};
  if (failed(save)(action) && action.payload.status === 422) expectTypeOf(action.payload.body).toEqualTypeOf<Invalid>();

  // Such an endpoint still goes wherever one without `errors` does.
  expectTypeOf(getUser).toExtend<Query<typeof args, { name: string }>>();
  expectTypeOf(save).toExtend<Mutation>();
  // @ts-expect-error -- the path is typed
  useQuery(getUser, { path: { id: '1' } });
  useQuery(query('GET a/{;b*}/{c.d}'), { path: { b: 1, 'c.d': 2 }, query: { filter: { rows: [{ id: 1 }] } } });

  extend(getUser, { provides: ({ args: { path }, data }) => [`${path.id.toFixed()} ${data.name}`] });
  extend(save, { optimistic: (_, { patch }) => patch(getUser, args, (user) => void (user.name = '')) });
  expectTypeOf(useQuery(extend(getUser, { transform: ({ name }) => name }), args).data).toEqualTypeOf<
    string | undefined
  >();
  // @ts-expect-error -- a mutation has no `staleTime`
  extend(save, { staleTime: 1 });
}
