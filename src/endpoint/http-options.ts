import type { Meta } from '../errors/register.ts';
import type { RawResponse, RequestError } from '../errors/request-error.ts';
import type { Clock } from '../platform/clock.ts';

/** The part of the platform's `WebSocket` that is used. */
export interface Socket {
  binaryType: string;
  readonly readyState: number;
  readonly bufferedAmount?: number;
  send(data: never): void;
  close(code?: number): void;
  addEventListener(type: never, listener: never): void;
}

/** A class that can stand in for the platform's `WebSocket`, such as that of the `ws` package. */
export type SocketClass = new (url: string, protocols?: string[]) => Socket;

export type PathValue = string | number | bigint | boolean;
/** `{ encoded }` holds text that is percent-encoded already. */
export type QueryValue = PathValue | Date | { encoded: string } | null | undefined;
/** A nested object goes out as `filter[status]=open`. */
export type QueryValues = { [name: string]: QueryValue | QueryValues | readonly (QueryValue | QueryValues)[] };

/** How a list is spelled: `k=1&k=2`, `k=1,2`, `k=1%202`, `k=1%7C2`, `k=1%092`, `k[]=1&k[]=2` or `k[0]=1&k[1]=2`. */
export type ListStyle = 'repeat' | 'comma' | 'space' | 'pipe' | 'tab' | 'brackets' | 'indices';
/** For one parameter. A separator also joins an object's names and values, `flat` makes each field a parameter, and `json` is its JSON text. */
export type ParameterStyle = ListStyle | 'flat' | 'json';
/** `null` removes a header that an outer level set, and a list sends every item. */
export type HeaderValues = Record<string, string | number | readonly string[] | null | undefined>;
/** Values, or a function that is asked for them before each attempt. */
export type Source<Values> = Values | (() => Values | Promise<Values>);
export type HeaderSource = Source<HeaderValues>;

/** The arguments of one call. */
export interface Args {
  path?: object;
  query?: object;
  headers?: object;
  body?: unknown;
  /** A full URL, or one relative to the base, in place of the route's. */
  url?: string;
}

/** The data that each built-in `decoding` gives. */
export interface Decoded {
  text: string;
  blob: Blob;
  bytes: Uint8Array;
  stream: ReadableStream<Uint8Array>;
}

export interface Progress {
  direction: 'upload' | 'download';
  loaded: number;
  total: number | undefined;
}

export interface InterceptorContext {
  endpoint: string;
  meta: Meta | undefined;
  attempt: number;
  key: string;
}

/** Runs once per attempt. It may change the request, answer it without calling `next`, or look at the response. */
export type Interceptor = (
  request: Request,
  next: (request: Request) => Promise<Response>,
  context: InterceptorContext,
) => Response | Promise<Response>;

/** A format for bodies. One that has a built-in name replaces those parts of the built-in converter that it defines. */
export interface Converter {
  /** What an endpoint's `encoding` or `decoding` calls it. */
  name: string;
  /** Sent as `Content-Type` with what it encodes, and as `Accept` by endpoints whose `decoding` names it. */
  contentType?: string;
  /** The content types that it takes when the endpoint names no converter. */
  matches?: RegExp;
  encode?(value: unknown): BodyInit | Promise<BodyInit>;
  /** `text()` gives the body in the encoding that its byte-order mark or charset declares. */
  decode?(response: RawResponse & { text(this: void): string }): unknown;
}

/** What `envelope()` makes. */
export interface Envelope {
  /** Gives the data in a successful response's body, or throws the failure that the body reports. */
  open(endpoint: string, body: unknown, response: RawResponse, secrets: () => string[]): unknown;
  /** Adds the code and message in its body to a failure. */
  explain(endpoint: string, error: RequestError): RequestError;
}

/** What `trackProgress()` makes. */
export interface ProgressTracker {
  /** @internal Stands in for `fetch`. */
  send(transfer: Transfer): Promise<Response>;
}

/** One request on its way to the network. */
export interface Transfer {
  request: Request;
  /** The request's body as it was given, which a `Request` cannot tell. */
  body: BodyInit | undefined;
  fetch(this: void, request: Request): Promise<Response>;
  call: { config: HttpConfig; options: HttpOptions; clock: Clock; onProgress(progress: Progress): void };
}

/** Endpoint options that shape the HTTP exchange. Each can also be a client default or a call option. */
export interface HttpOptions {
  /** The converter for the request's body. By default JSON, unless the body is a file, bytes or a form already. */
  encoding?: 'json' | 'form' | 'multipart' | 'text' | 'raw' | (string & {});
  /** The converter for a successful response. By default the one that matches its content type, or else JSON. */
  decoding?: 'json' | 'form' | keyof Decoded | (string & {});
  /** Wraps the body in an object with this one key. */
  rootKey?: string;
  /** How a list goes into a query string or a form, such as `k=1&k=2` (`repeat`, the default) or `k=1,2` (`comma`). */
  listStyle?: ListStyle;
  /** An `envelope()` in place of the client's, or `false` for none. */
  envelope?: Envelope | false;
  /** The largest response body, in bytes after decompression. 64 MiB by default. Streamed downloads have no limit. */
  maxResponseSize?: number;
  /** `trackProgress()` puts upload and download progress in the request's state. */
  progress?: ProgressTracker | false;
  /** Passed on to `fetch`, as for `credentials` or `cache`. */
  fetchOptions?: Omit<RequestInit, 'method' | 'headers' | 'body' | 'signal'>;
  /** The app's own notes on the endpoint, which interceptors and the client's `onError` get. */
  meta?: Meta;
}

/** Client options that shape the HTTP exchange. */
export interface HttpConfig {
  /** Replaces the global `fetch`. */
  fetch?: (request: Request, init?: RequestInit) => Promise<Response>;
  /** Replaces the global `WebSocket`, which Node 20 lacks. */
  WebSocket?: SocketClass;
  /** Headers for every request to a trusted origin. */
  headers?: HeaderSource;
  /** Query parameters for every request to a trusted origin. */
  query?: Source<QueryValues>;
  /** Origins besides the base URL's that get tokens, `headers` and `query`. */
  trustedOrigins?: readonly string[];
  /** The `envelope()` that the API wraps its answers in. */
  envelope?: Envelope;
  /** Run around each attempt, the first one outermost. */
  interceptors?: readonly Interceptor[];
  /** Tried in order, ahead of the built-in ones. */
  converters?: readonly Converter[];
}
