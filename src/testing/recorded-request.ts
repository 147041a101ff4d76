import type { AnyEndpoint } from '../endpoint/endpoint.ts';
import type { MessageInfo } from '../endpoint/stream-options.ts';
import { failure } from '../errors/request-error.ts';
import { schedule } from '../platform/clock.ts';
import { drain } from './clock.ts';
import type { Line } from './line.ts';
import { isReply, type AnyReply, type FailureReply, type Reply, type StreamReply } from './reply.ts';
import type { Arrival } from './responder.ts';

/** One attempt, as it reached the transport. */
export interface RecordedRequest<Args = unknown, Data = unknown> {
  /** The endpoint's name. */
  readonly endpoint: string;
  /** As the caller gave them. */
  readonly args: Args;
  /** Counted from 1 for each request, so a retry has 2. */
  readonly attempt: number;
  /** What would have gone on the wire. Absent for a `run` endpoint. */
  readonly http: { method: string; url: string; headers: Record<string, string>; body: string } | undefined;
  /** Whether the client gave up before the reply: it was cancelled, or timed out. */
  readonly aborted: boolean;
  /** Answers a held request, and resolves when the client has taken the reply in. */
  reply(reply: Reply<Data>): Promise<void>;
}

/** One attempt of a stream to connect. `emit`, `end` and `drop` first open a connection that is held. */
export interface RecordedConnection<Args = unknown, Message = unknown, Command = unknown> extends Omit<
  RecordedRequest<Args>,
  'reply' | 'aborted'
> {
  /** Whether the client has closed the connection, or given up waiting for it. */
  readonly aborted: boolean;
  /** What the client has sent on a socket, its `greeting` first, before any encoding. */
  readonly sent: readonly Command[];
  /** Answers a held attempt. This and the others resolve when the client has taken the news in. */
  reply(reply: StreamReply<Message>): Promise<void>;
  /** Gives the client one more message. */
  emit(message: Message, info?: Partial<MessageInfo>): Promise<void>;
  /** Ends the stream. */
  end(): Promise<void>;
  /** Breaks the connection. Default: with a `network` error. */
  drop(failure?: FailureReply): Promise<void>;
}

/** A request, and the two ends of its one reply. */
export interface Recording {
  request: RecordedRequest;
  give(this: void, reply: AnyReply): void;
  replied: Promise<AnyReply>;
}

export async function record({ attempt, request, line }: Arrival): Promise<Recording> {
  const { args, number, signal, clock } = attempt;
  const { name } = attempt.endpoint;
  const http = request && {
    method: request.method,
    url: request.url,
    headers: Object.fromEntries(request.headers),
    body: await request.text(),
  };
  let isGiven = false;
  let isDelivered = false;
  let deliver: (reply: AnyReply) => void;
  let stopWaiting: (() => void) | undefined;

  const replied = new Promise<AnyReply>((resolve, reject) => {
    const abort = (): void => {
      stopWaiting?.();
      reject(failure(name, 'cancelled', 'the attempt was aborted.'));
    };
    deliver = (reply) => {
      isDelivered = true;
      signal.removeEventListener('abort', abort);
      resolve(reply);
    };
    if (signal.aborted) abort();
    else signal.addEventListener('abort', abort);
  });
  // A script that throws leaves nobody to hear of the abort.
  replied.catch(() => {});

  function give(reply: AnyReply): void {
    if (!isReply(reply)) throw wrongReply(attempt.endpoint);
    if (isGiven) throw failure(name, 'unexpected', "this request has its reply. Script 'hold' to answer by hand.");
    isGiven = true;
    if (signal.aborted) return;
    if (reply.delay) stopWaiting = schedule(clock, () => deliver(reply), reply.delay);
    else deliver(reply);
  }

  function controlsOf(open: Line): Pick<RecordedConnection, 'sent' | 'emit' | 'end' | 'drop'> {
    function act(onLine: () => void): Promise<void> {
      if (!isGiven) give({ messages: [] });
      onLine();
      return drain();
    }
    return {
      sent: open.sent,
      emit: (message, info) => act(() => open.emit(message, info)),
      end: () => act(() => open.end('end')),
      drop: (how = { error: 'network' }) => act(() => open.end(how)),
    };
  }

  return {
    give,
    replied,
    request: {
      endpoint: name,
      args,
      attempt: number,
      http,
      ...(line && controlsOf(line)),
      get aborted() {
        return signal.aborted && !(line ? line.hasEnded : isDelivered);
      },
      async reply(reply) {
        give(reply);
        await drain();
      },
    },
  };
}

export function wrongReply({ name, kind }: AnyEndpoint): Error {
  const success = kind === 'stream' ? 'messages' : 'data';
  return failure(name, 'unexpected', `a scripted reply is { ${success} }, { status, body }, { error } or 'hold'.`);
}
