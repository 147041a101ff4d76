import type { Meta } from '../errors/register.ts';

export type PathValue = string | number | bigint | boolean;
export type QueryValue = PathValue | Date | null | undefined;
export type QueryValues = Record<string, QueryValue | readonly QueryValue[]>;
/** `null` removes a header that an outer level set, and a list sends every item. */
export type HeaderValues = Record<string, string | number | readonly string[] | null | undefined>;
export type HeaderSource = HeaderValues | (() => HeaderValues | Promise<HeaderValues>);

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

export type Interceptor = (
  request: Request,
  next: (request: Request) => Promise<Response>,
  context: { endpoint: string; meta: Meta | undefined; attempt: number; key: string },
) => Response | Promise<Response>;

/** Endpoint options that shape the HTTP exchange. Each can also be a client default or a call option. */
export interface HttpOptions {
  encoding?: 'json' | 'form' | 'multipart' | 'text' | 'raw' | (string & {});
  decoding?: 'json' | keyof Decoded | (string & {});
  fetchOptions?: Omit<RequestInit, 'method' | 'headers' | 'body' | 'signal'>;
  meta?: Meta;
}

/** Client options that shape the HTTP exchange. */
export interface HttpConfig {
  fetch?: (request: Request) => Promise<Response>;
  headers?: HeaderSource;
  interceptors?: readonly Interceptor[];
}
