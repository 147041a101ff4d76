import { fromPromise, type PromiseActorLogic } from 'xstate';
import type { Endpoint } from '../endpoint/endpoint.ts';
import { asPromise } from '../errors/outcome.ts';
import { hostOf } from '../features/feature.ts';
import type { Client } from './client.ts';

/**
 * An endpoint as an actor for the app's own machine to `invoke`. Its input is the arguments and its output the data.
 * Leaving the invoking state cancels it.
 */
export function fromEndpoint<Args, Data>(
  client: Client,
  endpoint: Endpoint<Args, Data>,
): PromiseActorLogic<Data, object extends Args ? Args | undefined : Args> {
  const { requests, endpoints } = hostOf(client);
  return fromPromise(({ input, signal }) =>
    asPromise<Data>(endpoint, () => requests.call(endpoints.resolve(endpoint, input), signal)),
  );
}
