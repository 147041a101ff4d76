import type { Client } from '../../client/client.ts';
import type { Given } from '../../endpoint/args.ts';
import type { Stream } from '../../endpoint/endpoint.ts';
import type { Target } from '../../endpoint/target.ts';
import { asPromise, ignorable } from '../../errors/outcome.ts';
import type { RequestError } from '../../errors/request-error.ts';
import { hostOf, type Host } from '../feature.ts';
import { outboxes } from './outboxes.ts';

/** As `send`, for a target that `resolve` may refuse to give. */
export function sendTo(host: Host, stream: Stream, resolve: () => Target, message: unknown): Promise<void> {
  const sent = asPromise<void>(stream, () => host.use(outboxes)(resolve(), message));
  // The stream's state does not show a message that was refused, and an event handler seldom awaits the promise.
  sent.catch((error: RequestError) => error.kind === 'cancelled' || host.report(error));
  return ignorable(sent);
}

/**
 * Sends a message on a socket that is being watched. Resolves when the socket has taken it, which is after any wait for
 * a connection. The promise may be ignored.
 */
export function send<Args, Command>(
  client: Client,
  socket: Stream<Args, unknown, unknown, Command>,
  args: Given<object extends Args ? Args | undefined : Args>,
  message: Given<Command>,
): Promise<void> {
  const host = hostOf(client);
  return sendTo(host, socket, () => host.endpoints.resolveAs('stream', socket, args), message);
}
