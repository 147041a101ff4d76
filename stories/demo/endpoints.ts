import { infiniteQuery, mutation, query, RequestError, stream, trackProgress, typed, type Tokens } from 'wirechart';
import { z } from 'zod';
import * as model from './model.ts';

export const signIn = mutation('POST sign-in', {
  body: model.Credentials,
  response: typed<Tokens>(),
  auth: false,
  secret: true,
});

export const listAccounts = query('GET accounts', {
  response: z.array(model.Account),
  staleTime: 30_000,
  provides: ['money'],
});

export const renameAccount = mutation('PATCH accounts/{id}', {
  body: model.Renaming,
  response: model.Account,
  idempotent: true,
  invalidates: ['money'],
  optimistic: ({ path, body }, { patch }) =>
    patch(listAccounts, {}, (accounts) => {
      const account = accounts.find(({ id }) => id === path.id);
      if (account) account.name = body.name;
    }),
});

export const getTransactions = query('GET accounts/{id}/transactions', {
  query: z.object({ before: z.int().optional() }),
  response: model.TransactionPage,
  staleTime: 30_000,
  provides: ['money'],
});

export const listTransactions = infiniteQuery(getTransactions, {
  name: 'transaction list',
  next: ({ next }) => next !== null && { query: { before: next } },
});

export const runCheck = mutation('POST checks/{check}', {
  body: model.Order,
  response: model.Verdict,
  idempotent: true,
});

// The caller names the transfer, so a repeat after a lost answer moves no money twice.
export const createTransfer = mutation('PUT transfers/{id}', {
  body: model.Order,
  response: model.Transfer,
  idempotent: true,
});

export const checkedTransfer = mutation('checked transfer', {
  body: model.Order,
  async run({ body }, { mutate }) {
    const verdicts = await Promise.all(model.checks.map((check) => mutate(runCheck, { path: { check }, body })));
    const issues = verdicts.flatMap(({ problem }, index) =>
      problem ? [{ path: model.checks[index]!, message: problem }] : [],
    );
    if (issues.length > 0) throw new RequestError({ kind: 'api', message: 'the checks did not pass.', issues });
    return mutate(createTransfer, { path: { id: crypto.randomUUID() }, body });
  },
});

export const getTransfer = query('GET transfers/{id}', {
  response: model.Transfer,
  poll: { every: 1200, until: ({ stage }) => stage === 'settled', timeout: 120_000 },
});

export const uploadDocument = mutation('PUT documents/{name}', {
  body: typed<Blob>(),
  encoding: 'raw',
  response: model.Filed,
  progress: trackProgress(),
  idempotent: true,
});

export const rates = stream('GET rates', {
  message: model.Quote,
  initial: {} as Record<string, number>,
  reduce: (all, { currency, rate }) => ({ ...all, [currency]: rate }),
});

export const getFaults = query('GET faults', { response: model.Faults, auth: false, provides: ['faults'] });

// The switches refetch the balances, so that each shows its effect at once.
export const setFaults = mutation('PATCH faults', {
  body: model.Faults.partial(),
  auth: false,
  queue: 'switches',
  invalidates: ['faults', 'money'],
  optimistic: ({ body }, { patch }) => patch(getFaults, {}, (faults) => ({ ...faults, ...body })),
});

export const expireTokens = mutation('DELETE tokens', { auth: false, invalidates: ['money'] });
