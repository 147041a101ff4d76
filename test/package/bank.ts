import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { serve } from '../support/server.ts';
import { filesIn, readPage } from './markdown.ts';

const readmeUrl = 'https://bank.example/v1';

/** The API that the README's example calls, and the example aimed at it. Other paths are files of `site`. */
export async function openBank(site?: string) {
  let balance = 100;
  const server = await serve(({ method, url, text, reply, response }) => {
    if (method === 'GET' && url === '/v1/accounts/7') return reply({ name: 'Savings', balance });
    if (method === 'POST' && url === '/v1/transfers') return reply({ balance: (balance -= JSON.parse(text).amount) });
    const file = site && join(site, url === '/' ? 'index.html' : url);
    if (!file || !existsSync(file)) return reply({}, 404);
    response.setHeader('content-type', url === '/' ? 'text/html' : 'text/javascript').end(readFileSync(file));
  });

  const { 'api.ts': api, 'bank.tsx': bank } = filesIn(readPage('README.md'));
  if (!api || !bank?.includes(readmeUrl)) throw new Error(`The README needs api.ts, and bank.tsx with ${readmeUrl}.`);
  // The README imports as bundlers do. Under `nodenext`, an import needs its extension.
  const aimed = bank.replace(readmeUrl, `${server.url}/v1`).replace("'./api'", "'./api.ts'");
  return {
    url: server.url,
    files: { 'api.ts': api, 'bank.tsx': aimed },
    calls: () =>
      server.requests.filter(({ url }) => url.startsWith('/v1')).map(({ method, url }) => `${method} ${url}`),
    balance: () => balance,
  };
}
