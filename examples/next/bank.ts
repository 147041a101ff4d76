// An API for the example to talk to. It believes whatever the cookie `user` says.
import { createServer, type IncomingMessage } from 'node:http';

export function createBank(): (request: Pick<IncomingMessage, 'method' | 'url' | 'headers'>) => unknown {
  const balances = new Map<string, number>();
  return ({ method, url, headers }) => {
    const user = /\buser=(\w+)/.exec(headers.cookie ?? '')?.[1] ?? 'guest';
    if (method === 'POST') balances.set(user, (balances.get(user) ?? 0) + 5);
    if (url === '/rates') return { savings: 2.5 };
    if (url === '/statement') return [`${user} opened an account`];
    if (url === '/offers') return [`A card for ${user}`];
    return { owner: user, balance: balances.get(user) ?? 0 };
  };
}

if (process.argv[1]?.endsWith('bank.ts')) {
  const answer = createBank();
  createServer((request, response) => {
    const delay = request.url === '/statement' ? 1500 : 0;
    setTimeout(() => response.end(JSON.stringify(answer(request))), delay);
  }).listen(4000, '127.0.0.1');
}
