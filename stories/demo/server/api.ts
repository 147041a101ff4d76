import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { json, text } from 'node:stream/consumers';
import { setTimeout as pause } from 'node:timers/promises';
import { Credentials, Faults, Order, Renaming } from '../model.ts';
import { createBank } from './bank.ts';
import { sendRates } from './rates.ts';
import { Refusal } from './refusal.ts';
import { createTokenIssuer } from './tokens.ts';

/** Routes by verb and path, where `*` stands for the `id` that the handler gets. */
type Routes = Record<
  string,
  (call: { request: IncomingMessage; response: ServerResponse; id: string; search: URLSearchParams }) => unknown
>;

// Loopback is too quick to watch, so the server takes its time. The waits are in ms.
const latency = { usual: 250, slow: 2500, refresh: 900 };
const uploadBytesPerMs = 12_000;

async function receive(request: IncomingMessage): Promise<number> {
  let size = 0;
  for await (const chunk of request as AsyncIterable<Buffer>) {
    size += chunk.length;
    await pause(chunk.length / uploadBytesPerMs);
  }
  return size;
}

function send(response: ServerResponse, status: number, body: unknown): void {
  response.writeHead(status, { 'content-type': 'application/json', 'cache-control': 'no-store' });
  response.end(JSON.stringify(body ?? {}));
}

// A browser repeats a request by itself if the socket closes before the first byte, so the cut comes after it.
function cut(response: ServerResponse): void {
  response.writeHead(200, { 'content-length': 100 }).write('{', () => response.destroy());
}

/** The bank's HTTP API. Its data lasts as long as the process. */
export function createApi(): RequestListener & { routes: string[] } {
  const bank = createBank();
  const tokens = createTokenIssuer();
  const faults: Faults = { slow: false, fail: false, drop: false };

  const reliable: Routes = {
    'GET /faults': () => faults,
    'PATCH /faults': async ({ request }) => Object.assign(faults, Faults.partial().parse(await json(request))),
    'DELETE /tokens': () => tokens.expireAll(),
    async 'POST /token'({ request }) {
      const form = new URLSearchParams(await text(request));
      await pause(faults.slow ? latency.slow : latency.refresh);
      return tokens.refresh(form.get('refresh_token') ?? '');
    },
    async 'POST /sign-in'({ request }) {
      const { username, password } = Credentials.parse(await json(request));
      await pause(latency.usual);
      return tokens.signIn(username, password);
    },
  };

  const banking: Routes = {
    'GET /accounts': () => bank.accounts,
    'PATCH /accounts/*': async ({ request, id }) => bank.rename(id, Renaming.parse(await json(request)).name),
    'GET /accounts/*/transactions': ({ id, search }) => bank.transactions(id, Number(search.get('before') ?? Infinity)),
    'POST /checks/*': async ({ request, id }) => ({ problem: bank.check(id, Order.parse(await json(request))) }),
    'PUT /transfers/*': async ({ request, id }) => bank.transfer(id, Order.parse(await json(request))),
    'GET /transfers/*': ({ id }) => bank.follow(id),
    'GET /rates': ({ request: { headers }, response }) =>
      sendRates(response, Number(headers['last-event-id'] ?? -1), faults, () => tokens.isValid(headers.authorization)),
    'PUT /documents/*': async ({ request, id }) => ({ name: id, size: await receive(request) }),
  };

  async function handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { pathname, searchParams: search } = new URL(request.url ?? '/', 'http://localhost');
    const [, collection, id, ...rest] = pathname.split('/');
    const name = `${request.method} /${[collection, ...(id ? ['*'] : []), ...rest].join('/')}`;
    const route = reliable[name] ?? banking[name];
    if (!route) throw new Refusal(404, 'There is no such route.');

    if (name in banking) {
      await pause(faults.slow ? latency.slow : latency.usual);
      if (faults.drop) return cut(response);
      if (faults.fail) throw new Refusal(503, 'The bank is not available.');
      if (!tokens.isValid(request.headers.authorization)) throw new Refusal(401, 'The token has expired.');
    }
    const body = await route({ request, response, id: decodeURIComponent(id ?? ''), search });
    if (!response.headersSent) send(response, 200, body);
  }

  const listener: RequestListener = (request, response) =>
    void handle(request, response).catch((thrown: unknown) => {
      const { status, body } = thrown instanceof Refusal ? thrown : new Refusal(400, 'The request is malformed.');
      send(response, status, body);
    });
  return Object.assign(listener, { routes: Object.keys({ ...reliable, ...banking }) });
}
