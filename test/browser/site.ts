import { fileURLToPath } from 'node:url';
import { afterAll, onTestFinished } from 'vitest';
import { launchChromium } from '../support/chromium.ts';
import { bundle } from '../support/page.ts';
import { serve, type Received } from '../support/server.ts';

const script = await bundle(fileURLToPath(new URL('pages/library.ts', import.meta.url)));
const browser = await launchChromium();
afterAll(() => browser.close());

/**
 * A page at `/app/` of an HTTP/1.1 server, with the library in the global `wirechart`. The handler gets the requests
 * under `/api/`, and `openTab` gives another such page in the same browser profile.
 */
export async function open(
  handler: (request: Received) => unknown = (request) => request.reply({}),
  pageHeaders: Record<string, string> = {},
) {
  const server = await serve((request) =>
    request.url.includes('/api/')
      ? handler(request)
      : request.response
          .writeHead(200, { 'content-type': 'text/html; charset=utf-8', ...pageHeaders })
          .end('<!doctype html>'),
  );
  const context = await browser.newContext();
  onTestFinished(() => context.close());

  async function openTab() {
    const page = await context.newPage();
    await page.goto(`${server.url}/app/`);
    await page.addScriptTag({ content: script });
    return page;
  }
  return { page: await openTab(), openTab, calls: () => server.requests.filter(({ url }) => url.includes('/api/')) };
}
