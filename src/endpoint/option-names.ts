import { failure } from '../errors/request-error.ts';
import type { AnyEndpoint, Declaration } from './endpoint.ts';
import type { Args } from './http-options.ts';
import type { MutationOptions, QueryOptions, RequestOptions } from './options.ts';
import type { StreamOptions } from './stream-options.ts';

type Names<Options> = readonly (keyof Options)[];

const ofAll: Names<RequestOptions & StreamOptions> = [
  'timeout',
  'retry',
  'gcTime',
  'whenSignedOut',
  'encoding',
  'decoding',
  'rootKey',
  'listStyle',
  'envelope',
  'fetchOptions',
  'meta',
];
const ofRequests = [...ofAll, 'maxResponseSize', 'progress'] as Names<RequestOptions>;
const ofStreams = [...ofAll, 'idleTimeout', 'maxMessageSize', 'staleTime'] as Names<StreamOptions>;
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
  'path',
  'query',
  'headers',
  'fixedHeaders',
  'body',
  'styles',
  'errors',
];
const ofAnswers: Names<Declaration> = [...ofDeclarations, 'response', 'transform', 'run', 'batch'];

export const argumentNames: Names<Args> = ['path', 'query', 'headers', 'body', 'url'];

/** What a client's `defaults` may set. */
export const defaultNames = ofQueries;

/** What one call may set. A hook takes its own options out before the check. */
export const callOptionNames: Record<AnyEndpoint['kind'], readonly string[]> = {
  query: [...ofQueries, 'signal'],
  mutation: [...ofMutations, 'signal'],
  stream: [...ofStreams, 'signal'],
};

export const declarationNames: Record<AnyEndpoint['kind'], Names<Declaration & StreamOptions>> = {
  query: [...ofAnswers, ...ofQueries, 'provides', 'persist', 'live'],
  mutation: [...ofAnswers, ...ofMutations, 'invalidates', 'queue', 'optimistic', 'durable'],
  stream: [...ofDeclarations, ...ofStreams],
};

/** Throws on a name that means nothing here. Without types, a misspelt option would be ignored in silence. */
export function checkNames(endpoint: string, given: object, known: readonly string[]): void {
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined || known.includes(name)) continue;
    throw failure(endpoint, 'request', `"${name}" is unknown here. Use ${known.join(', ')}.`);
  }
}
