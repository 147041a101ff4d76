import type { ArgsThen } from '../endpoint/args.ts';
import type { AnyEndpoint, Endpoint, Stream } from '../endpoint/endpoint.ts';
import type { ErrorData } from '../errors/request-error.ts';

export type OutcomeAction<Args, Payload> = {
  type: string;
  payload: Payload;
  meta: {
    endpoint: string;
    key: string;
    /** Not enumerable: arguments can hold files and secrets, which logs and DevTools must not get. */
    args: Args;
  };
};

/** Typed as the promise that dispatching it gives, since every kind of `dispatch` is typed to return its action. */
export type RequestAction<Data> = Pick<Promise<Data>, 'then' | 'catch' | 'finally'> & {
  type: 'wirechart/request';
  meta: { endpoint: string };
};

type Meta = { source?: AnyEndpoint; args?: unknown };

/** Adds the endpoint and the arguments to an action's `meta`, as fields that are not enumerable. */
function withCall<Visible extends object>(
  meta: Visible,
  endpoint: AnyEndpoint,
  args: unknown,
): Visible & { args: unknown } {
  Object.defineProperty(meta, 'source', { value: endpoint });
  return Object.defineProperty(meta, 'args', { value: args }) as Visible & { args: unknown };
}

/** The endpoint and arguments behind one of these actions. */
export function callIn(action: unknown): Meta {
  return (action as { meta?: Meta }).meta ?? {};
}

export function outcomeAction(
  verb: 'succeeded' | 'failed',
  { endpoint, key, args }: { endpoint: AnyEndpoint; key: string; args: unknown },
  payload: unknown,
): OutcomeAction<unknown, unknown> {
  return {
    type: `wirechart/${verb}/${endpoint.name}`,
    payload,
    meta: withCall({ endpoint: endpoint.name, key }, endpoint, args),
  };
}

/** A type guard for the actions of one endpoint, for `addMatcher` and listeners. */
export type Matcher<Action> = (action: unknown) => action is Action;

function matcher(verb: string, endpoints: [AnyEndpoint?]): (action: unknown) => boolean {
  const prefix = `wirechart/${verb}/`;
  const typeOf = (action: unknown): string => String((action as { type?: unknown } | undefined)?.type);
  if (endpoints.length === 0) return (action) => typeOf(action).startsWith(prefix);

  // An endpoint that is undefined, as after a circular import, throws here and does not match everything.
  const endpoint = endpoints[0] as AnyEndpoint;
  const type = prefix + endpoint.name;
  // Two endpoints can share a name. An action imported into DevTools has only the name left.
  return (action) => typeOf(action) === type && (callIn(action).source ?? endpoint) === endpoint;
}

/** Matches each answer of every endpoint. */
export function succeeded(): Matcher<OutcomeAction<unknown, unknown>>;
/** Matches each answer of the endpoint, or the end of a stream. The payload is the data. */
export function succeeded<Args, Data>(
  endpoint: Endpoint<Args, Data> | Stream<Args, Data>,
): Matcher<OutcomeAction<Args, Data>>;
export function succeeded(...endpoint: [AnyEndpoint?]): unknown {
  return matcher('succeeded', endpoint);
}

/** Matches each final failure of every endpoint. */
export function failed(): Matcher<OutcomeAction<unknown, ErrorData>>;
/** Matches each final failure of the endpoint. The payload is the error. */
export function failed<Args, Failure extends ErrorData = ErrorData>(
  endpoint: Endpoint<Args, unknown, Failure> | Stream<Args, unknown, unknown, unknown, Failure>,
): Matcher<OutcomeAction<Args, Failure>>;
export function failed(...endpoint: [AnyEndpoint?]): unknown {
  return matcher('failed', endpoint);
}

/** An action that fetches a query or runs a mutation. Dispatching it gives a promise of the data. */
export function request<Args, Data>(endpoint: Endpoint<Args, Data>, ...[args]: ArgsThen<Args>): RequestAction<Data> {
  return {
    type: 'wirechart/request',
    meta: withCall({ endpoint: endpoint.name }, endpoint, args),
  } as unknown as RequestAction<Data>;
}
