const prelude = `
import { createClient, createSession, durableWrites, envelope, mutation, persistCache, query, typed } from 'wirechart';
import { useInfiniteQuery, useLazyQuery, useMutation, useQueries, useQuery, useSuspenseQuery } from 'wirechart/react';
export interface Account { name: string }
export interface Rename { name: string }
export const getAccount = query('GET accounts/{id}', { response: typed<Account>() });
export const rename = mutation('PATCH accounts/{id}', { body: typed<Rename>(), response: typed<Account>() });
const one = { path: { id: 1 } };
`;

/** A line that a new user may write, and what the compiler must say of it. */
export const mistakes: [code: string, message: RegExp][] = [
  ['useQuery(getAccount)', /The arguments are missing\. Pass \{ path: \.\.\. \}/],
  ['useSuspenseQuery(getAccount)', /The arguments are missing\. Pass \{ path: \.\.\. \}/],
  ['useQuery(getAccount, { id: 1 })', /'id' does not exist in type '\{[^']*path: \{ id: /],
  ["useMutation(rename).mutate({ ...one, name: '' })", /'name' does not exist in type '\{[^']*body: Rename/],
  ['useQuery(getAccount, { path: { accountId: 1 } })', /'accountId' does not exist in type '\{ id: /],
  ['useQuery(getAccount, one, { staleTme: 1 })', /'staleTme' does not exist.*Did you mean to write 'staleTime'/],
  ["query('GET accounts', { staleTme: 1 })", /'staleTme' does not exist.*Did you mean to write 'staleTime'/],
  ["query('accounts/{id}')", /A route starts with a verb in capitals/],
  ["mutation('post accounts', { invalidates: () => [] })", /A route starts with a verb in capitals/],
  // A message names a type in the way that a hover does.
  ['getAccount satisfies 0', /Type 'Query<\{[^']*path: \{ id: [^']*\}, Account, ErrorData>'/],
  ['useQuery(getAccount, one) satisfies 0', /Type 'QueryResult<Account, Account, ErrorData>'/],
  ['useMutation(rename) satisfies 0', /Type 'MutationResult<\{[^']*body: Rename[^']*\}, Account, ErrorData>'/],
];

export const withMistakes = prelude + mistakes.map(([code]) => `${code};`).join('\n');
export const firstMistakeLine = prelude.split('\n').length;

/** Each `{}` is a place for options. */
export const withOptions = `${prelude}
query('GET a', {}); query('GET a', { retry: {} }); query('GET a', { poll: {} }); mutation('POST a', {}); mutation('POST a', { queue: {} });
createClient({}); createSession({}); envelope({}); persistCache({}); durableWrites({});
useQuery(getAccount, one, {}); useQueries(getAccount, [], {}); useLazyQuery(getAccount, {});
useMutation(rename, {}).mutate({ ...one, body: { name: '' } }, {});
`;

/** A script that prints the options which an editor offers in `options.ts`, each with whether it has hover text. */
export const listOptions = `
import ts from 'typescript';
const program = ts.createProgram(['options.ts'], { strict: true, module: ts.ModuleKind.NodeNext });
const checker = program.getTypeChecker();
const options = [];
(function visit(node) {
  if (ts.isObjectLiteralExpression(node) && node.properties.length === 0) {
    const type = checker.getContextualType(node);
    const members = (type.isUnion() ? type.types : [type]).filter(({ flags }) => flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection));
    for (const option of members.flatMap((member) => member.getProperties())) {
      options.push([node.parent.getText() + ' ' + option.name, option.getDocumentationComment(checker).length > 0]);
    }
  }
  ts.forEachChild(node, visit);
})(program.getSourceFile('options.ts'));
console.log(JSON.stringify(options));
`;
