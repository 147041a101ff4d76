import { resultOf } from '../../endpoint/schema.ts';
import type { Target } from '../../endpoint/target.ts';
import { isThenable } from '../../errors/reporter.ts';
import { failure, toRequestError } from '../../errors/request-error.ts';
import { mapLeaves } from '../../platform/plain.ts';
import { planOf } from '../../sources/stream/plan.ts';
import { isPending } from '../../store/request-state.ts';
import type { Feature } from '../feature.ts';
import { isStreaming, streams } from './streams.ts';

const defaultSendBuffer = 1000;

/** A message that has yet to be handed to its socket. */
interface Letter {
  /** Absent while an async schema checks the message. */
  checked?: { message: unknown };
  resolve(): void;
  reject(error: unknown): void;
}

interface Outbox {
  readonly target: Target;
  /** In the order in which they were sent. */
  readonly letters: Set<Letter>;
}

/** Keeps each socket's messages in order until it is open. Gives the function that posts one. */
export const outboxes: Feature<(target: Target, message: unknown) => Promise<void>> = (host) => {
  const { cache, store } = host;
  const byKey = new Map<string, Outbox>();

  function giveUp({ target: { key, endpoint }, letters }: Outbox, reason: string): void {
    byKey.delete(key);
    for (const letter of letters) {
      letter.reject(failure(endpoint.name, 'cancelled', `a message was not sent: ${reason}`));
    }
  }

  function sendWaiting(key: string): void {
    const entry = cache.get(key);
    const letters = byKey.get(key)?.letters;
    const write = entry && host.use(streams).connectionOf(entry)?.write;
    if (!write || !letters) return;
    for (const letter of letters) {
      try {
        if (!letter.checked || !write(letter.checked.message)) return;
        letter.resolve();
      } catch (thrown) {
        letter.reject(toRequestError(entry.endpoint.name, thrown));
      }
      letters.delete(letter);
    }
    byKey.delete(key);
  }

  /** Looks after the flush, so that a child's effect can send before its parent has begun to watch. */
  function giveUpIfClosed({ key }: Target): void {
    if (!byKey.has(key)) return;
    store.afterFlush(() => {
      const [outbox, entry] = [byKey.get(key), cache.get(key)];
      if (!outbox || (entry && (isPending(entry.state) || isStreaming(entry)))) return;
      giveUp(
        outbox,
        entry?.state.error ? 'the socket has failed.' : 'the socket is closed. It is open only while it is watched.',
      );
    });
  }

  /** Puts the message through the `send` schema. If that is async, the letter keeps its place meanwhile. */
  function check({ target, letters }: Outbox, letter: Letter, message: unknown): void {
    function settle(read: () => unknown): void {
      try {
        letter.checked = { message: read() };
      } catch (thrown) {
        letters.delete(letter);
        letter.reject(toRequestError(target.endpoint.name, thrown));
      }
      sendWaiting(target.key);
    }
    const accept = (result: Parameters<typeof resultOf>[2]): void =>
      settle(() => resultOf(target.endpoint.name, 'message to send', result));

    const result = planOf(target).send?.['~standard'].validate(message) ?? { value: message };
    letters.add(letter);
    if (!isThenable(result)) return accept(result);
    result.then(accept, (thrown: unknown) =>
      settle(() => {
        throw thrown;
      }),
    );
  }

  host.use(streams).listen({ opened: ({ key }) => sendWaiting(key) });
  host.attach({
    changed: giveUpIfClosed,
    removed: giveUpIfClosed,
    userLeaving(session) {
      for (const outbox of byKey.values()) {
        if (outbox.target.settings.session === session) giveUp(outbox, 'the user has changed.');
      }
    },
  });

  return (target, message) => {
    const { name } = target.endpoint;
    const { transport, sendBuffer = defaultSendBuffer } = planOf(target);
    if (transport !== 'socket') throw failure(name, 'request', 'only a socket can send. Its route starts with `WS`.');
    const outbox = byKey.get(target.key) ?? { target, letters: new Set() };
    if (outbox.letters.size >= sendBuffer) {
      throw failure(
        name,
        'request',
        `${sendBuffer} messages are waiting for the socket already. Raise \`sendBuffer\`.`,
      );
    }
    byKey.set(target.key, outbox);
    // A message that waits must go out as it was passed, even if the caller has since changed its object.
    const copy = mapLeaves(message, (leaf) => leaf);
    const sent = new Promise<void>((resolve, reject) => check(outbox, { resolve, reject }, copy));
    giveUpIfClosed(target);
    return sent;
  };
};
