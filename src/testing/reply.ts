import { RequestError, type ErrorData, type ErrorKind } from '../errors/request-error.ts';
import { statusFailure } from '../sources/http/failures.ts';

/** The endpoint's data as the app gets it, so it passes no envelope, response schema or `transform`. */
interface DataReply<Data> {
  data: Data;
}

/** A response as a server sends it, which the client reads as it does any other. */
interface WireReply {
  status: number;
  /** Text, bytes and blobs go as they are, and anything else as JSON. */
  body?: unknown;
  headers?: Record<string, string>;
}

/** A failure with no response, such as `'network'` or `'timeout'`. */
interface ErrorReply {
  error: ErrorKind | (Pick<ErrorData, 'kind'> & Partial<ErrorData>);
}

export type FailureReply = WireReply | ErrorReply;

/** How one attempt ends. `delay` is in ms on the client's clock. */
export type Reply<Data = unknown> = (DataReply<Data> | FailureReply) & { delay?: number };

/** `end` is the end of the stream. With a failure the connection is lost. */
export type StreamEnding = 'end' | FailureReply;

/** Opens a stream's connection, and gives messages as the app gets them: they pass no converter or schema. */
export interface MessagesReply<Message = unknown> {
  messages: readonly Message[];
  /** What follows the messages. Default: the connection stays open. */
  ending?: StreamEnding;
}

/** How a stream's server answers one attempt to connect. `delay` is in ms on the client's clock. */
export type StreamReply<Message = unknown> = (MessagesReply<Message> | FailureReply) & { delay?: number };

export type AnyReply = Reply | StreamReply;

export function isReply(value: unknown): value is AnyReply {
  return ['data', 'status', 'error', 'messages'].filter((name) => name in Object(value)).length === 1;
}

export function errorOf({ error }: ErrorReply): RequestError {
  const fields = typeof error === 'string' ? { kind: error } : error;
  const message = `a scripted ${fields.kind} failure.`;
  return new RequestError({ message, ...fields });
}

export function responseOf({ status, body, headers }: WireReply): Response {
  const isRaw = typeof body === 'string' || body instanceof Blob || ArrayBuffer.isView(body);
  if (isRaw || body === undefined) return new Response(body as BodyInit | undefined, { status, headers });
  const all = new Headers(headers);
  if (!all.has('content-type')) all.set('content-type', 'application/json');
  const text = JSON.stringify(body, (_, value: unknown) => (typeof value === 'bigint' ? `${value}` : value));
  return new Response(text, { status, headers: all });
}

/** The error for a scripted failure that no HTTP pipeline reads. */
export function failureOf(reply: FailureReply, now: number): RequestError {
  if ('error' in reply) return errorOf(reply);
  const { status, headers } = responseOf(reply);
  return statusFailure({ status, headers, url: '', bytes: new Uint8Array() }, reply.body, now);
}
