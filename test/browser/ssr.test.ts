import { createElement } from 'react';
import { renderToString } from 'react-dom/server';
import { expect, onTestFinished, test } from 'vitest';
import { createClient, dehydrate } from 'wirechart';
import { launchChromium } from '../support/chromium.ts';
import { bundle } from '../support/page.ts';
import { serve } from '../support/server.ts';
import { App, getAccount, getMotto, history } from './pages/ssr-app.tsx';

const name = '</script><script>console.error("ran")</script><!--';
const answers: Record<string, unknown> = {
  '/api/accounts/7': { name, opened: '2020-05-01', cents: '9007199254740992' },
  '/api/motto': 'spend less',
  '/api/history': ['rent', 'tea'],
};

async function renderPage(baseUrl: string) {
  const client = createClient({ baseUrl });
  try {
    await Promise.all([client.fetch(getAccount, { path: { id: 7 } }), client.fetch(getMotto), client.fetch(history)]);
    return `<!doctype html><div id="root">${renderToString(createElement(App, { client }))}</div>
      <script id="data" type="application/json">${dehydrate(client)}</script><script src="/page.js"></script>`;
  } finally {
    client.dispose();
  }
}

test.each([
  ['development', '/'],
  ['production', '/?persisted'],
] as const)('a server-rendered page hydrates with no warning and no second request (%s, %s)', async (mode, path) => {
  const script = await bundle(`${import.meta.dirname}/pages/ssr.tsx`, mode);
  const server = await serve(async ({ url, reply, response }) => {
    const send = (type: string, body: string) =>
      response.writeHead(200, { 'content-type': `${type}; charset=utf-8` }).end(body);
    if (url === path) send('text/html', await renderPage(`${server.url}/api`));
    else if (url === '/page.js') send('text/javascript', script);
    else reply(answers[url]);
  });
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const warnings: string[] = [];
  page.on('pageerror', (error) => warnings.push(error.message));
  page.on('console', (message) => /warning|error/.test(message.type()) && warnings.push(message.text()));
  // The page's clock stands still, so that a slow machine does not outlast `freshFor`.
  await page.clock.setFixedTime(Date.now() + 60_000);

  await page.goto(server.url + path);
  await expect.poll(() => page.title()).toBe('Hydrated');
  expect(await page.locator('p').allTextContents()).toEqual([
    `success: ${name}, 2020, 9007199254740993Refresh`,
    'success: rent,tea',
    'SPEND LESS',
  ]);

  // A request that hydration had caused would be ahead of this one.
  await Promise.all([page.waitForResponse('**/api/accounts/7'), page.click('button')]);
  const asked = server.requests.map(({ url }) => url).filter((url) => url in answers);
  expect(asked.slice(3)).toEqual(['/api/accounts/7']);
  expect(warnings).toEqual([]);
});
