import type { Interceptor, InterceptorContext } from '../../../endpoint/http-options.ts';
import { takeBody } from '../../../platform/bodies.ts';
import type { Prepared } from '../build/prepare.ts';
import type { HttpCall } from '../call.ts';
import { refuseUnsendable } from '../failures.ts';
import { transmit } from './transport.ts';

/** What the library's own interceptors know beyond the public context. */
export interface Exchange {
  call: HttpCall;
  prepared: Prepared;
  startedAt: number;
  /** This attempt's interceptors. One that is added runs last. */
  chain: Interceptor[];
  /** A request's body in a form that can be read and sent any number of times. */
  bodyOf(this: void, request: Request): Promise<BodyInit | undefined>;
}

/** A context, as the library's own interceptors see it. `exchange` is a function so that no printout shows tokens. */
export interface InnerContext extends InterceptorContext {
  exchange(): Exchange;
}

/** Sends the request through the client's interceptors, in order, and then to the network. */
export async function intercept(call: HttpCall, prepared: Prepared, startedAt: number): Promise<Response> {
  const { endpoint, attempt, key, options, signal, config } = call;
  const { url, headers, body } = prepared;
  const init = { ...options.fetchOptions, method: call.route.method, headers, body, signal, duplex: 'half' };
  const first = await (async () => new Request(url.href, init))().catch(refuseUnsendable);

  const bodies = new Map([[first, body]]);
  const bodyOf = async (request: Request): Promise<BodyInit | undefined> => {
    if (!bodies.has(request)) bodies.set(request, await takeBody(request));
    return bodies.get(request);
  };
  const chain = [...config.interceptors!];
  const exchange = (): Exchange => ({ call, prepared, startedAt, chain, bodyOf });
  const context: InnerContext = { endpoint, meta: options.meta, attempt, key, exchange };

  const step =
    (index: number) =>
    async (request: Request): Promise<Response> => {
      const interceptor = chain[index];
      if (!interceptor) return transmit(call, { ...prepared, body: await bodyOf(request) }, request);
      const response = await interceptor(request, step(index + 1), context);
      if (response?.bodyUsed !== false) throw new TypeError('an interceptor must return an unread Response.');
      return response;
    };
  return step(0)(first);
}
