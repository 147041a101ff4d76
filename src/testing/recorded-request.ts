import { failure } from '../errors/request-error.ts';
import { schedule } from '../platform/clock.ts';
import { drain } from './clock.ts';
import type { Arrival } from './connect.ts';
import { isReply, type Reply } from './reply.ts';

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

/** A request, and the two ends of its one reply. */
export interface Recording {
  request: RecordedRequest;
  give(this: void, reply: Reply): void;
  replied: Promise<Reply>;
}

export async function record({ attempt, request }: Arrival): Promise<Recording> {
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
  let deliver: (reply: Reply) => void;
  let stopWaiting: (() => void) | undefined;

  const replied = new Promise<Reply>((resolve, reject) => {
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

  function give(reply: Reply): void {
    if (!isReply(reply)) throw wrongReply(name);
    if (isGiven) throw failure(name, 'unexpected', "this request has its reply. Script 'hold' to answer by hand.");
    isGiven = true;
    if (signal.aborted) return;
    if (reply.delay) stopWaiting = schedule(clock, () => deliver(reply), reply.delay);
    else deliver(reply);
  }

  return {
    give,
    replied,
    request: {
      endpoint: name,
      args,
      attempt: number,
      http,
      get aborted() {
        return signal.aborted && !isDelivered;
      },
      async reply(reply) {
        give(reply);
        await drain();
      },
    },
  };
}

export function wrongReply(endpoint: string): Error {
  return failure(endpoint, 'unexpected', "a scripted reply is { data }, { status, body }, { error } or 'hold'.");
}
