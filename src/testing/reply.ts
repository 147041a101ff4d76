import { RequestError, type ErrorData, type ErrorKind } from '../errors/request-error.ts';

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

export function isReply(value: unknown): value is Reply {
  return ['data', 'status', 'error'].filter((name) => name in Object(value)).length === 1;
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
