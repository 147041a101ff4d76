import { fromPromise, type PromiseActorLogic } from 'xstate';
import type { Endpoint } from '../endpoint/endpoint.ts';
import type { Client } from './client.ts';
import { coreOf } from './core.ts';
import { attemptCall } from './create-core.ts';

/**
 * An endpoint as an actor for the app's own machine to `invoke`. Its input is the arguments and its output the data.
 * Leaving the invoking state cancels it.
 */
export function fromEndpoint<Args, Data>(
  client: Client,
  endpoint: Endpoint<Args, Data>,
): PromiseActorLogic<Data, object extends Args ? Args | undefined : Args> {
  const core = coreOf(client);
  return fromPromise(({ input, signal }) =>
    attemptCall<Data>(endpoint, () => core.call(core.target(endpoint, input), signal)),
  );
}
