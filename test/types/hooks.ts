import { expectTypeOf } from 'vitest';
import { createClient, failed, mutation, query, skipToken, typed, type ErrorData, type Query } from 'wirechart';
import { useLazyQuery, useMutation, usePendingCalls, useQuery, useSuspenseQueries } from 'wirechart/react';

type Account = { id: number; name: string };
const getAccount = query('GET accounts/{id}', { response: typed<Account>(), poll: 5000 });
const listNames = query('GET names', { query: typed<{ prefix?: string }>(), response: typed<string[]>() });
const rename = mutation('PATCH accounts/{id}', {
  body: typed<{ name: string }>(),
  response: typed<Account>(),
  optimistic: ({ body }, { patchAll }) =>
    patchAll(listNames, (names, args) => (args.query?.prefix ? names : [...names, body.name])),
});
const one = { path: { id: 1 } };

export function useNarrowing(id: number | undefined) {
  const { data, error, isPending, isError, isSuccess, isLoading } = useQuery(
    getAccount,
    id ? { path: { id } } : skipToken,
  );
  if (isSuccess) expectTypeOf(data).toEqualTypeOf<Account>();
  if (isLoading) expectTypeOf(data).toEqualTypeOf<undefined>();
  if (isError) expectTypeOf(error).toEqualTypeOf<ErrorData>();
  if (!isPending && !isError) expectTypeOf(data).toEqualTypeOf<Account>();
  if (!isPending) expectTypeOf(data).toEqualTypeOf<Account | undefined>();

  const renaming = useMutation(rename);
  if (renaming.isPending) expectTypeOf(renaming.args.body.name).toBeString();
  if (renaming.isSuccess) expectTypeOf(renaming.data).toEqualTypeOf<Account>();
  void renaming.mutate({ ...one, body: { name: '' } }, { onSettled: (account) => account?.id });
  expectTypeOf(usePendingCalls(rename)[0]!.args.body.name).toBeString();
}

export function useEarlyData() {
  const name = useQuery(getAccount, one, { placeholderData: (last) => last, select: (account) => account.name });
  expectTypeOf(name.data).toEqualTypeOf<string | undefined>();
  expectTypeOf(useQuery(listNames, {}, { initialData: [] }).data).toEqualTypeOf<string[] | undefined>();
  // @ts-expect-error the name is missing
  useQuery(getAccount, one, { initialData: { id: 1 } });
}

export function useMany() {
  expectTypeOf(useLazyQuery(getAccount).fetch(one)).toEqualTypeOf<Promise<Account>>();
  const [account, names] = useSuspenseQueries([{ query: getAccount, args: one }, { query: listNames }]);
  expectTypeOf([account.data, names.data] as const).toEqualTypeOf<readonly [Account, string[]]>();
  // @ts-expect-error the arguments are missing
  useSuspenseQueries([{ query: getAccount }]);
  expectTypeOf(createClient().getEntries(getAccount)[0]!.state.data).toEqualTypeOf<Account | undefined>();
}

export const messageOf = (action: unknown) => failed()(action) && action.payload.message;

/** An app's own helpers, whose routes and arguments are generic. */
export function declareAll<Name extends string>(name: Name, method: 'GET' | 'POST', text: string) {
  return [query(name), query(`GET ${name}/{id}`), query(`${method} all`), query(`${text} all`), query(text)];
}
export function useAny<Args, Data>(given: Query<Args, Data>, args: Args) {
  return [useQuery(given, args).data, useQuery<Args, Data>(given, undefined, { skip: true }).data];
}
