import type { RequestOptions } from './options.ts';

/** What an event stream says about a message besides its data. */
export interface MessageInfo {
  /** The name in the `event` field. It is `message` without one, and for every other source. */
  event: string;
  /** The last `id` that the server has given, with this message or before it. */
  id: string | undefined;
}

/** The options of requests that mean nothing to a stream. */
type NotForStreams = 'maxResponseSize' | 'progress';

/** Options of a stream that a watcher can also set. */
export interface StreamOptions extends Omit<RequestOptions, NotForStreams | 'timeout' | 'retry'> {
  /** The ms in which a connection must open. Default: 30 000. */
  timeout?: number;
  /** How a connection that is lost is opened again. `limit` counts failures in a row. Default: without limit. */
  retry?: RequestOptions['retry'];
  /** The ms without a message or a comment after which a connection is given up. Default: 60 000 over HTTP, or else never. */
  idleTimeout?: number;
  /** The largest message, in characters or, if it is binary, in bytes. A larger one ends the stream. Default: 8 388 608. */
  maxMessageSize?: number;
  /** The ms for which a stream that has ended is not opened again for a new watcher. Default: 0. */
  staleTime?: number;
}

/** What a function that opens a connection is given besides the arguments. */
export interface OpenContext {
  /** Aborted when the connection is to be closed. */
  signal: AbortSignal;
  /** The session's present access token, without a scheme. Undefined if nobody is signed in. */
  token: string | undefined;
}

/** What only the declaration of a stream can say, apart from its types. */
export interface StreamTraits<Args, Message> {
  /** Says that the server may get the request again, which allows reopening. Default: true for `GET`, `WS` and `open`. */
  idempotent?: boolean;
  /** The text of the message that ends the stream, or a test for it. That message is not decoded or delivered. */
  end?: string | ((text: string, info: MessageInfo) => boolean);
  /** How the body is cut into messages: as server-sent `events`, or as `lines`. Default: by its content type. */
  framing?: 'events' | 'lines';
  /** The tags of the queries that a message makes stale. */
  invalidates?: readonly string[] | ((news: { args: Args; message: Message } & MessageInfo) => readonly string[]);
  /** A socket's subprotocols. */
  protocols?: readonly string[];
  /** The message, or the list of them, that a socket sends first each time that it opens, as to sign in and to subscribe. */
  greeting?(this: void, args: Args, context: OpenContext): unknown;
  /** The query parameter for a socket's token, or `false` for none. Default: `access_token`, or none with a `greeting`. */
  tokenParameter?: string | false;
  /** The close codes by which a socket's server says that the token has expired. */
  expiredCodes?: readonly number[];
  /** How many messages may wait for a socket to open before `send` refuses more. Default: 1000. */
  sendBuffer?: number;
}
