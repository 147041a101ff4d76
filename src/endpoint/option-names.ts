import { failure } from '../errors/request-error.ts';

const ofRequests =
  'timeout retry gcTime whenSignedOut encoding decoding rootKey listStyle envelope maxResponseSize progress fetchOptions meta';
const ofQueries = `${ofRequests} staleTime poll refetchOnFocus refetchOnReconnect`;
const ofMutations = `${ofRequests} idempotent`;
const ofDeclarations = 'name auth secret query headers body response transform run';

/** What may be set where. A call's `signal`, and the options of hooks, are taken out before the check. */
export const optionNames = {
  args: 'path query headers body url',
  call: { query: ofQueries, mutation: ofMutations },
  query: `${ofDeclarations} ${ofQueries} provides persist`,
  mutation: `${ofDeclarations} ${ofMutations} invalidates queue optimistic durable`,
  client:
    'baseUrl session sessions defaults concurrency plugins mapError report inspect clock environment fetch headers query trustedOrigins envelope interceptors converters',
};

/** Throws on a name that means nothing here. Without types, a misspelt option would be ignored in silence. */
export function checkNames(endpoint: string, given: object, known: string): void {
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined || ` ${known} `.includes(` ${name} `)) continue;
    throw failure(endpoint, 'request', `"${name}" is unknown here. Use ${known.replaceAll(' ', ', ')}.`);
  }
}
