import type { MessageInfo } from '../../endpoint/stream-options.ts';
import { isThenable, refuseAsync } from '../../errors/reporter.ts';
import { toRequestError, type RequestError } from '../../errors/request-error.ts';
import { createAbortController } from '../../platform/abort.ts';
import { mapLeaves } from '../../platform/plain.ts';
import { checkArgs } from '../answer.ts';
import type { Answer, StreamMemory } from '../source.ts';
import { createDecoder, type Decoder } from './decode.ts';
import { closedEarly, tooLarge, type Frame, type Opening } from './frames.ts';
import { Inbox } from './inbox.ts';
import type { StreamAttempt, StreamSettings } from './plan.ts';

/** One message, as `reduce` and `onMessage` get it. */
export interface Delivery {
  readonly message: unknown;
  readonly info: MessageInfo;
}

/** Whoever an attempt tells of its connection. Nothing is called after the attempt has been aborted. */
export interface Recipient {
  /** The stream begins at its start, so what `reduce` has made so far is void. */
  startedOver(data: unknown): void;
  /** `cut` ends the connection as if it had broken. */
  opened(opening: Opening, cut: () => void): void;
  /** A burst has arrived, which may hold no message at all. `data` includes it, and `skipped` says why some were left out. */
  heard(data: unknown, deliveries: readonly Delivery[], skipped: readonly RequestError[]): void;
}

/** One attempt of a stream: one connection, from its opening to the stream's end or its loss. */
export async function receive(attempt: StreamAttempt, recipient: Recipient): Promise<Answer> {
  const { settings, signal, clock } = attempt;
  if (attempt.number === 1) startOver(attempt);
  const memory = attempt.memory.stream as StreamMemory;
  const args = (attempt.memory.checkedArgs ??= await checkArgs(attempt));
  signal.throwIfAborted();
  const decode = createDecoder(attempt);

  // The attempt's own signal is not aborted when the stream ends.
  const closer = createAbortController();
  const inbox = new Inbox(clock);
  function close(): void {
    inbox.close({});
    closer.abort();
  }
  let hasOpened = false;
  function open(opening: Opening): void {
    if (closer.signal.aborted) return;
    hasOpened = attempt.memory.mayBeApplied = true;
    const hasEnd = opening.isFinite || settings.plan.end !== undefined;
    if (hasEnd && settings.plan.reduce && attempt.number > 1 && !memory.lastId) {
      memory.data = copyOfInitial(settings);
      recipient.startedOver(memory.data);
    }
    recipient.opened(opening, () => inbox.close({ error: closedEarly('the connection was cut on purpose.') }));
  }

  signal.addEventListener('abort', close);
  const { receive: onFrame, noteLife, endBurst, backlog } = inbox;
  settings.plan
    .connect({ attempt, args, signal: closer.signal, open, receive: onFrame, noteLife, endBurst, backlog })
    .then(
      () => inbox.close({}),
      (error: unknown) => inbox.close({ error }),
    );
  try {
    const hasSeenEnd = await deliverAll(attempt, inbox, decode, recipient);
    if (hasSeenEnd || !hasOpened || settings.plan.end === undefined) return { data: memory.data };
    throw closedEarly('the connection ended before the message that marks the end of the stream.');
  } finally {
    close();
  }
}

/** The first attempt shares nothing with an earlier one, as of a request that it has replaced. */
function startOver({ memory, previous, settings }: StreamAttempt): void {
  memory.mayBeApplied = false;
  memory.stream = { data: previous.data ?? copyOfInitial(settings) };
}

/** A copy, so that a `reduce` that changes its data in place cannot carry one user's messages to the next. */
const copyOfInitial = ({ initial }: StreamSettings): unknown => mapLeaves(initial, (leaf) => leaf);

/** Gives whether the stream's `end` was among the messages. */
async function deliverAll(attempt: StreamAttempt, inbox: Inbox, decode: Decoder, to: Recipient): Promise<boolean> {
  const memory = attempt.memory.stream as StreamMemory;
  const limit = attempt.settings.maxMessageSize;
  for (let burst = await inbox.take(); burst && !attempt.signal.aborted; burst = await inbox.take()) {
    const last = burst.frames.find((frame) => isOver(limit, frame) || isEnd(attempt, frame));
    const frames = last ? burst.frames.slice(0, burst.frames.indexOf(last)) : burst.frames;
    const { data, deliveries, skipped } = await fold(attempt, frames, decode);
    attempt.signal.throwIfAborted();

    // The id moves on together with the data, so that a new connection asks for exactly what is missing.
    const lastId = last ? frames.at(-1)?.id : burst.lastId;
    if (lastId !== undefined) memory.lastId = lastId;
    memory.data = data;
    to.heard(data, deliveries, skipped);
    if (last && isOver(limit, last)) throw tooLarge(limit);
    if (last) return true;
  }
  return false;
}

const isOver = (limit: number, { form, data }: Frame): boolean => form === 'encoded' && (data as string).length > limit;

function isEnd({ settings: { plan } }: StreamAttempt, { data, event, id }: Frame): boolean {
  if (plan.end === undefined || typeof data !== 'string') return false;
  return typeof plan.end === 'string' ? data === plan.end : plan.end(data, { event, id });
}

/** Decodes and reduces the frames in order. One for which either fails is left out. */
async function fold(
  { endpoint, settings, memory, signal }: StreamAttempt,
  frames: readonly Frame[],
  decode: Decoder,
): Promise<{ data: unknown; deliveries: Delivery[]; skipped: RequestError[] }> {
  const { reduce } = settings.plan;
  const isJson = (settings.decoding ?? 'json') === 'json';
  const deliveries: Delivery[] = [];
  const skipped: RequestError[] = [];
  let { data } = memory.stream as StreamMemory;

  for (const frame of frames) {
    if (signal.aborted) break;
    // Many servers keep a connection alive with events that have no data.
    if (isJson && frame.form === 'encoded' && frame.data === '') continue;
    try {
      const decoded = decode(frame);
      const message = isThenable(decoded) ? await decoded : decoded;
      const info = { event: frame.event, id: frame.id };
      const reduced = reduce ? reduce(data, message, info) : message;
      refuseAsync(reduced, '`reduce`');
      data = reduced;
      deliveries.push({ message, info });
    } catch (thrown) {
      skipped.push(toRequestError(endpoint.name, thrown));
    }
  }
  return { data, deliveries, skipped };
}
