import { expectTypeOf } from 'vitest';
import { createClient, infiniteQuery, mutation, query, typed, type ErrorData, type Pages } from 'wirechart';
import { useDebounced, useInfiniteQuery, useMutation, useQueries, useQuery, useSuspenseQuery } from 'wirechart/react';

type Account = { id: number; name: string };
type Rows = { rows: Account[]; cursor: string | null };

const getAccount = query('GET accounts/{id}', { response: typed<Account>() });
const getRows = query('GET banks/{bank}/rows', {
  query: typed<{ sort: string; cursor?: string }>(),
  response: typed<Rows>(),
});
const rename = mutation('PATCH accounts/{id}', { body: typed<{ name: string }>(), response: typed<Account>() });
const one = { path: { id: 1 } };
const bank = { path: { bank: 1 }, query: { sort: 'name' } };

export function useQueryTypes(id: number | undefined) {
  const account = useQuery(getAccount, useDebounced(one, 300));
  expectTypeOf(account.data).toEqualTypeOf<Account | undefined>();
  if (account.status === 'success') expectTypeOf(account.data).toEqualTypeOf<Account>();
  if (account.status === 'error') expectTypeOf(account.error).toEqualTypeOf<ErrorData>();

  const name = useQuery(getAccount, one, {
    select: (data) => data.name,
    onSuccess: (data) => expectTypeOf(data).toEqualTypeOf<Account>(),
    poll: { every: 1000, until: (data) => data.id > 0 },
  });
  expectTypeOf(name.data).toEqualTypeOf<string | undefined>();
  expectTypeOf(name.refetch()).toEqualTypeOf<Promise<Account>>();

  const skipped = useQuery(getAccount, id ? { path: { id } } : undefined, { skip: !id, select: (data) => data.id });
  expectTypeOf(skipped.data).toEqualTypeOf<number | undefined>();
  useQuery(query('GET status'));
  // @ts-expect-error the path is missing
  useQuery(getAccount);
  // @ts-expect-error only a hook that may be skipped can lack its arguments
  useQuery(getAccount, undefined, { staleTime: 1 });
  // @ts-expect-error a mutation is no query
  useQuery(rename, { ...one, body: { name: '' } });
}

export function useMutationTypes() {
  const { mutate } = useMutation(rename, {
    onSuccess: (data, args) => expectTypeOf([data.name, args.body.name]).toEqualTypeOf<string[]>(),
  });
  expectTypeOf(mutate({ ...one, body: { name: '' } })).toEqualTypeOf<Promise<Account>>();
  // @ts-expect-error the body is wrong
  void mutate({ ...one, body: { name: 1 } });
  // @ts-expect-error a query is no mutation
  useMutation(getAccount);
}

export function useQueriesTypes() {
  const names = useQueries(getAccount, [one], { select: (data) => data.name, onError: (_, args) => args.path.id });
  expectTypeOf(names.map(({ data }) => data)).toEqualTypeOf<(string | undefined)[]>();
  // @ts-expect-error an item lacks its path
  useQueries(getAccount, [one, {}]);
}

export function useSuspenseTypes() {
  expectTypeOf(useSuspenseQuery(getAccount, one).data).toEqualTypeOf<Account>();
  expectTypeOf(useSuspenseQuery(getAccount, one, { select: (data) => data.id }).data).toEqualTypeOf<number>();
  // @ts-expect-error with skip there would be no data
  useSuspenseQuery(getAccount, one, { skip: true });
}

export function usePagingTypes() {
  const list = infiniteQuery(getRows, { next: ({ cursor }) => cursor && { query: { cursor } } });
  expectTypeOf(useInfiniteQuery(list, bank).data).toEqualTypeOf<Pages<Rows> | undefined>();
  const flat = useInfiniteQuery(list, bank, { select: ({ pages }) => pages.flatMap((page) => page.rows) });
  expectTypeOf(flat.data).toEqualTypeOf<Account[] | undefined>();
  expectTypeOf(createClient().fetch(list, bank)).toEqualTypeOf<Promise<Pages<Rows>>>();
  // @ts-expect-error a cursor alone does not say where it goes
  infiniteQuery(getRows, { next: ({ cursor }) => cursor });
  // @ts-expect-error the cursor is text
  infiniteQuery(getRows, { next: () => ({ query: { cursor: 1 } }) });
  // @ts-expect-error the query is not a list
  useInfiniteQuery(getRows, bank);
  // @ts-expect-error the arguments of the first page are missing
  useInfiniteQuery(list);
}
