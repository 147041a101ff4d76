import type { ErrorDetail } from './register.ts';

export type ErrorKind =
  | 'network'
  | 'timeout'
  | 'http'
  | 'api'
  | 'auth'
  | 'parse'
  | 'validation'
  | 'request'
  | 'cancelled'
  | 'unexpected';

/** One field that a schema refused. */
export interface Issue {
  /** Dotted, as in `items.0.price`. Empty for the value as a whole. */
  path: string;
  message: string;
}

/** A failure as the store holds it. */
export interface ErrorData {
  kind: ErrorKind;
  message: string;
  endpoint: string;
  retryable: boolean;
  status?: number;
  code?: string | number;
  body?: unknown;
  issues?: Issue[];
  /** The wait in ms that the server asked for with `Retry-After`. */
  retryAfter?: number;
  /** What the client's `mapError` made of this failure. */
  detail?: ErrorDetail;
}

/** A response as it arrived. */
export interface RawResponse {
  status: number;
  headers: Headers;
  url: string;
  /** Empty for a streamed download. */
  bytes: Uint8Array;
}

type ErrorFields = Pick<ErrorData, 'kind' | 'message'> &
  Partial<ErrorData> & { cause?: unknown; response?: RawResponse };

/** What every promise rejects with. Throw one from `run` or an interceptor to fail in an expected way. */
export class RequestError extends Error implements ErrorData {
  declare readonly kind: ErrorKind;
  declare readonly endpoint: string;
  declare readonly retryable: boolean;
  declare readonly status?: number;
  declare readonly code?: string | number;
  declare readonly body?: unknown;
  declare readonly issues?: Issue[];
  declare readonly retryAfter?: number;
  declare readonly detail?: ErrorDetail;
  // Private, so that printing the error shows no `Set-Cookie`.
  readonly #response: RawResponse | undefined;

  constructor({ message, cause, response, ...fields }: ErrorFields) {
    super(message, cause === undefined ? undefined : { cause });
    this.#response = response;
    Object.assign(this, { endpoint: '', retryable: fields.kind === 'network' || fields.kind === 'timeout' }, fields);
  }

  override get name(): string {
    return 'RequestError';
  }

  /** The response behind the failure, if there was one. It never enters the store. */
  get response(): RawResponse | undefined {
    return this.#response;
  }

  toJSON(): ErrorData {
    return Object.assign({}, this, { message: this.message });
  }
}

/** An error whose message starts with the endpoint's name. */
export function failure(
  endpoint: string,
  kind: ErrorKind,
  reason: string,
  fields?: Partial<ErrorFields>,
): RequestError {
  return new RequestError({ kind, endpoint, message: `${endpoint}: ${reason}`, ...fields });
}

/** A copy of `error` with some fields changed. */
export function amend(error: RequestError, fields: Partial<ErrorFields>): RequestError {
  return new RequestError({ ...error.toJSON(), cause: error.cause, response: error.response, ...fields });
}

export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}

/** Whatever was thrown, as a `RequestError`. Anything that is not one already is a bug in the app's callback. */
export function toRequestError(endpoint: string, thrown: unknown): RequestError {
  if (!(thrown instanceof RequestError)) return failure(endpoint, 'unexpected', messageOf(thrown), { cause: thrown });
  return thrown.endpoint ? thrown : amend(thrown, { endpoint, message: `${endpoint}: ${thrown.message}` });
}
