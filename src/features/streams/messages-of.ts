import type { Client } from '../../client/client.ts';
import type { ArgsThen } from '../../endpoint/args.ts';
import type { Abortable, Stream } from '../../endpoint/endpoint.ts';
import type { StreamOptions } from '../../endpoint/stream-options.ts';
import { failure, RequestError } from '../../errors/request-error.ts';
import { isPending } from '../../store/request-state.ts';
import { hostOf, type Entry } from '../feature.ts';
import { isStreaming } from './streams.ts';

/** Other watchers share the connection, so a slow loop cannot hold it up. */
const mostUnread = 100_000;

/**
 * A stream's messages from now on, for `for await`. The loop is a watcher: it shares an open connection, or opens one.
 * It ends with the stream, and throws when the stream fails or is cancelled, or its user changes.
 */
export function messagesOf<Args, Message>(
  client: Client,
  stream: Stream<Args, unknown, Message>,
  ...rest: ArgsThen<Args, [options?: StreamOptions & Abortable]>
): AsyncGenerator<Message, void, undefined>;
export async function* messagesOf(
  client: Client,
  stream: Stream,
  args?: unknown,
  options?: Abortable,
): AsyncGenerator<unknown, void, undefined> {
  const host = hostOf(client);
  const { requests, endpoints, cache } = host;
  const target = endpoints.resolveAs('stream', stream, args, options);
  const cancellation = (reason: string): RequestError => failure(stream.name, 'cancelled', reason);
  if (options?.signal?.aborted) throw cancellation('the loop was cancelled.');

  let unread: unknown[] = [];
  let ending: { error?: RequestError; dropsUnread?: boolean } | undefined;
  let wake: (() => void) | undefined;
  function end(how: NonNullable<typeof ending>): void {
    if (!ending || how.dropsUnread) ending = how;
    watch.stop();
    wake?.();
  }
  const onAbort = (): void => end({ error: cancellation('the loop was cancelled.'), dropsUnread: true });

  const watch = requests.watch(target, {
    listener: () => {},
    onSuccess: () => end({}),
    onError: (error) => end({ error }),
    onMessage(message) {
      if (unread.push(message) < mostUnread) return wake?.();
      end({ error: failure(stream.name, 'request', `the loop has fallen ${mostUnread} messages behind the stream.`) });
    },
  });
  const entry = cache.get(target.key) as Entry;
  // A `POST` that has been sent before stays closed for a watcher. A loop has nothing to read then, so it sends it again.
  if (!isPending(entry.state) && !isStreaming(entry)) requests.command(entry, 'RESTART');
  const detach = host.attach({
    settled(settled, how) {
      if (settled === entry && how === 'cancelled') end({ error: cancellation('the stream was cancelled.') });
    },
    userLeaving(session, why) {
      if (!why || !entry.sessions.includes(session)) return;
      end({ error: failure(stream.name, why.kind, why.reason), dropsUnread: true });
    },
  });
  options?.signal?.addEventListener('abort', onAbort);

  try {
    while (unread.length > 0 || !ending) {
      if (unread.length === 0) await new Promise<void>((resolve) => (wake = resolve));
      const messages = unread;
      unread = [];
      for (const message of messages) if (!ending?.dropsUnread) yield message;
    }
    if (ending.error) throw ending.error;
  } finally {
    options?.signal?.removeEventListener('abort', onAbort);
    detach();
    watch.stop();
  }
}
