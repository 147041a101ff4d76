import type { Route } from '../../endpoint/route.ts';
import { refuseAsync } from '../../errors/reporter.ts';
import { failure, messageOf, type RequestError } from '../../errors/request-error.ts';
import { withVerdict } from '../../errors/session-verdict.ts';
import { callFor } from '../http/attempt.ts';
import { prepare } from '../http/build/prepare.ts';
import { refuse } from '../http/failures.ts';
import { converterPart, isBinary } from '../http/formats/converters.ts';
import type { Credential } from '../source.ts';
import type { Connection } from './plan.ts';

const openState = 1;
const normalClosure = 1000;
const abnormalClosure = 1006;

/** How many bytes an open socket may have yet to send before it is given no more. */
const mostBytesUnsent = 16 * 2 ** 20;

/** A socket's URL is built as that of a request, which is what its handshake is. */
export const asHttp = (url: string): string => url.replace(/^ws(?=s?:\/\/)/i, 'http');

/** Keeps a WebSocket. A socket has no end of its own, so this only ever rejects, unless it is aborted. */
export async function connectBySocket(connection: Connection): Promise<void> {
  const { attempt, signal } = connection;
  const { config, settings } = attempt;
  const { protocols, expiredCodes } = settings.plan;
  const SocketClass = config.WebSocket ?? (globalThis as Partial<typeof globalThis>).WebSocket;
  if (!SocketClass) refuse('this platform has no WebSocket. Give the client one, as in `createClient({ WebSocket })`.');
  const { url, token } = await addressOf(connection);
  if (signal.aborted) return;

  let socket: WebSocket;
  try {
    socket = new SocketClass(url, protocols && [...protocols]) as WebSocket;
  } catch (thrown) {
    // The platform's error may quote the URL, with the token in it, so it is not kept as the cause.
    refuse(`the socket cannot be opened: ${messageOf(thrown).replaceAll(url, 'its URL')}`);
  }
  socket.binaryType = 'arraybuffer';

  function write(message: unknown): boolean {
    if (socket.readyState !== openState) return false;
    if ((socket.bufferedAmount ?? 0) > mostBytesUnsent) refuse(`over ${mostBytesUnsent} bytes have yet to be sent.`);
    socket.send(encode(connection, message) as string);
    return true;
  }

  let hasOpened = false;
  function onOpen(): void {
    hasOpened = true;
    for (const message of greetingOf(connection, token)) write(message);
    connection.open({ isFinite: false, write });
  }

  function failureFor({ code, reason }: { code: number; reason?: string }): RequestError {
    const why = reason ? ` and the reason ${JSON.stringify(reason)}` : '';
    const error = failure(attempt.endpoint.name, 'network', `the socket was closed with the code ${code}${why}.`, {
      code,
    });
    return expiredCodes?.includes(code) ? withVerdict(error, 'expired') : error;
  }

  return new Promise((resolve, reject) => {
    socket.addEventListener('open', () => {
      try {
        onOpen();
      } catch (thrown) {
        reject(thrown);
      }
    });
    socket.addEventListener('message', ({ data }: { data: string | ArrayBuffer }) => {
      const content = typeof data === 'string' ? data : new Uint8Array(data);
      connection.receive({ data: content, event: 'message', id: undefined, form: 'encoded' });
    });
    socket.addEventListener('close', (event: CloseEvent) => reject(failureFor(event)));
    // `close` should follow with a code, but not every implementation sends one for a connection that never opened.
    socket.addEventListener('error', () => hasOpened || reject(failureFor({ code: abnormalClosure })));
    signal.addEventListener('abort', () => {
      socket.close(normalClosure);
      resolve();
    });
  });
}

/** The messages that a socket sends first. */
export function greetingOf({ attempt, args, signal }: Connection, token: string | undefined): unknown[] {
  const messages = attempt.settings.plan.greeting?.(args, { signal, token });
  refuseAsync(messages, '`greeting`');
  return [messages ?? []].flat();
}

/** The socket's URL, and the token if its origin may have it. A browser's socket cannot send headers. */
async function addressOf({ attempt, args }: Connection): Promise<{ url: string; token: string | undefined }> {
  const { endpoint, settings, baseUrl, config } = attempt;
  const { greeting, tokenParameter } = settings.plan;

  function authorize(): Credential | undefined {
    const credential = attempt.authorize?.();
    if (!credential) return undefined;
    const usual = credential.in === 'query' ? credential.name : 'access_token';
    const name = tokenParameter ?? (!greeting && usual);
    // The headers that `prepare` makes are not sent.
    return name ? { ...credential, in: 'query', name, value: credential.token } : { ...credential, in: 'header' };
  }

  const trustedOrigins = config.trustedOrigins?.map(asHttp);
  const handshake = {
    ...attempt,
    authorize,
    baseUrl: baseUrl && asHttp(baseUrl),
    config: { ...config, trustedOrigins, headers: undefined },
  };
  const call = callFor(handshake, endpoint.route as Route, { ...args, url: args.url && asHttp(args.url) });
  const { url, credential } = await prepare(call);
  return { url: url.href.replace(/^http/, 'ws').replace(/#.*/, ''), token: credential?.token };
}

function encode({ attempt: { config, settings } }: Connection, message: unknown): unknown {
  const { encoding = isBinary(message) ? 'raw' : 'json' } = settings;
  const convert = converterPart(config, encoding, 'encode') ?? refuse(`no converter encodes "${encoding}".`);
  const encoded = convert(message);
  refuseAsync(encoded, "the converter for a socket's messages");
  return encoded ?? refuse('`send` needs a message.');
}
