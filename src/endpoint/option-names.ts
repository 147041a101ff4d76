import { failure } from '../errors/request-error.ts';
import type { Declaration } from './endpoint.ts';
import type { Args } from './http-options.ts';
import type { MutationOptions, QueryOptions, RequestOptions } from './options.ts';

type Names<Options> = readonly (keyof Options)[];

const ofRequests: Names<RequestOptions> = [
  'timeout',
  'retry',
  'gcTime',
  'whenSignedOut',
  'encoding',
  'decoding',
  'rootKey',
  'listStyle',
  'envelope',
  'maxResponseSize',
  'progress',
  'fetchOptions',
  'meta',
];
const ofQueries: Names<QueryOptions> = [
  ...ofRequests,
  'staleTime',
  'poll',
  'refetchOnMount',
  'refetchOnFocus',
  'refetchOnReconnect',
];
const ofMutations: Names<MutationOptions> = [...ofRequests, 'idempotent', 'awaitRefetches'];
const ofDeclarations: Names<Declaration> = [
  'name',
  'auth',
  'secret',
  'query',
  'headers',
  'body',
  'response',
  'transform',
  'run',
];

export const argumentNames: Names<Args> = ['path', 'query', 'headers', 'body', 'url'];

/** What a client's `defaults` may set. */
export const defaultNames = ofQueries;

/** What one call may set. A hook takes its own options out before the check. */
export const callOptionNames: Record<'query' | 'mutation', readonly string[]> = {
  query: [...ofQueries, 'signal'],
  mutation: [...ofMutations, 'signal'],
};

export const declarationNames: Record<'query' | 'mutation', Names<Declaration>> = {
  query: [...ofDeclarations, ...ofQueries, 'provides', 'persist'],
  mutation: [...ofDeclarations, ...ofMutations, 'invalidates', 'queue', 'optimistic', 'durable'],
};

/** Throws on a name that means nothing here. Without types, a misspelt option would be ignored in silence. */
export function checkNames(endpoint: string, given: object, known: readonly string[]): void {
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined || known.includes(name)) continue;
    throw failure(endpoint, 'request', `"${name}" is unknown here. Use ${known.join(', ')}.`);
  }
}
