import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { Browser, Page } from 'playwright';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../support/chromium.ts';
import { bundle } from '../support/page.ts';
import { serve, type Received } from '../support/server.ts';

const inProject = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const themes = ['light', 'dark'] as const;
let browser: Browser;
let script: string;

beforeAll(async () => {
  script = await bundle(inProject('test/browser/pages/inspector.tsx'));
  browser = await launchChromium();
});
afterAll(() => browser.close());

async function newPage(colorScheme?: 'light' | 'dark') {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, colorScheme });
  onTestFinished(() => page.close());
  return page;
}

/** The test page. Its API rejects a spoiled token, holds each refresh, and answers the rest with `api.status`. */
async function open(options: object = {}, colorScheme?: 'light' | 'dark') {
  const api = { status: 200, refreshes: [] as Received[] };
  const server = await serve((request) => {
    const { url, response, headers } = request;
    if (url === '/page.js') return response.end(script);
    if (url === '/api/token') return api.refreshes.push(request);
    if (url.startsWith('/api')) {
      return request.reply({ name: 'demo' }, headers.authorization === 'Bearer expired' ? 401 : api.status);
    }
    response.writeHead(200, {
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': "style-src 'nonce-page'",
    });
    return response.end(
      '<!doctype html><html lang="en"><title>Bank</title><div id="app"></div><script src="/page.js"></script>',
    );
  });
  const page = await newPage(colorScheme);
  const complaints: string[] = [];
  const urls: string[] = [];
  page.on('request', (request) => urls.push(request.url().replace(server.url, '')));
  page.on('pageerror', ({ message }) => complaints.push(message));
  page.on(
    'console',
    (message) =>
      /error|warning/.test(message.type()) &&
      !message.text().startsWith('Failed to load') &&
      complaints.push(message.text()),
  );
  onTestFinished(() => expect(complaints).toEqual([]));
  await page.goto(`${server.url}/?options=${encodeURIComponent(JSON.stringify(options))}`);

  const reaches = (state: string) => page.locator(`[data-state="${state}"][data-active="true"]`).waitFor();
  await reaches('success');
  return {
    page,
    api,
    urls,
    reaches,
    press: (name: string) => page.getByRole('button', { name, exact: true }).click(),
    advance: (duration: number) => page.evaluate(`demo.clock.advance(${duration})`),
    async grantToken() {
      await expect.poll(() => api.refreshes.length).toBe(1);
      api.refreshes[0]!.reply({ access_token: 'access-token-2', token_type: 'Bearer' });
    },
  };
}

/** Measures the drawing's real text boxes: pairs that overlap, texts that a line crosses or that are out of view. */
const measureTexts = (page: Page) =>
  page.locator('svg.drawing').evaluate((svg: SVGSVGElement) => {
    const texts = [...svg.querySelectorAll('text')].map((node) => ({
      node,
      text: node.textContent,
      box: node.getBBox(),
    }));
    const { width, height } = svg.viewBox.baseVal;
    const meet = (a: DOMRect, b: DOMRect) =>
      a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height - 0.5 && b.y < a.y + a.height - 0.5;
    const faults = texts.flatMap((one, index) =>
      texts.slice(index + 1).flatMap((other) => (meet(one.box, other.box) ? `${one.text} overlaps ${other.text}` : [])),
    );
    for (const line of svg.querySelectorAll<SVGPathElement>('.line')) {
      for (let along = 0; along < line.getTotalLength(); along += 3) {
        const { x, y } = line.getPointAtLength(along);
        const crossed = texts.find(
          ({ node, box }) => node.parentNode !== line.parentNode && meet(box, new DOMRect(x, y, 0, 0)),
        );
        if (crossed) faults.push(`a line crosses ${crossed.text}`);
      }
    }
    for (const { text, box } of texts) {
      if (box.x < 0 || box.y < 0 || box.x + box.width > width || box.y + box.height > height) {
        faults.push(`${text} is cut off`);
      }
    }
    const frame = svg.parentElement;
    if (frame && (frame.scrollWidth > frame.clientWidth || frame.scrollHeight > frame.clientHeight)) {
      faults.push('the chart does not fit');
    }
    const scale = svg.getBoundingClientRect().width / width;
    return {
      faults,
      count: texts.length,
      smallest: scale * Math.min(...texts.map(({ node }) => parseFloat(getComputedStyle(node).fontSize))),
    };
  });

async function violations(page: Page) {
  await page.evaluate(readFileSync(inProject('node_modules/axe-core/axe.min.js'), 'utf8'));
  const results: any = await page.evaluate("axe.run('[data-wirechart]')");
  expect(results.passes.length).toBeGreaterThan(0);
  return results.violations.flatMap(({ id, nodes }: any) => nodes.map(({ html }: any) => `${id}: ${html}`));
}

test('the lit state follows a request through retrying and refreshing-token, and the panel sends nothing', async () => {
  const { api, press, reaches, advance, grantToken, urls } = await open();
  api.status = 503;
  await press('Refetch');
  await reaches('retrying');
  api.status = 200;
  await press('Expire token');
  await advance(1200);
  await reaches('refreshing-token');
  await grantToken();
  await reaches('success');
  expect(new Set(urls.slice(1).filter((url) => url !== '/favicon.ico'))).toEqual(
    new Set(['/page.js', '/api/accounts/1', '/api/token']),
  );
});

test('ten requests that wait on one refresh line up under its bar', async () => {
  const { page, press, advance, grantToken } = await open();
  await press('Expire token');
  await page.evaluate('for (let id = 2; id < 12; id++) void demo.client.prefetch(demo.getAccount, { path: { id } })');
  const waits = page.locator('.bar[data-tone="refreshing-token"]');
  await expect.poll(() => waits.count()).toBe(10);
  await advance(600);
  await grantToken();
  await expect.poll(() => page.getByRole('option', { name: 'success' }).count()).toBe(11);
  const refresh = (await page.locator('.bar[data-tone="refreshing"]').boundingBox())!;
  expect(refresh.width).toBeGreaterThan(100);
  for (const wait of await waits.all()) {
    expect(await wait.boundingBox()).toMatchObject({ x: refresh.x, width: refresh.width });
  }
});

test.each([
  ['right', 9.5],
  ['bottom', 8.5],
])('docked at the %s at 1280×800, both charts fit with no overlap and no text under %d px', async (dock, least) => {
  const { page, reaches } = await open({ dock });
  for (const [row, state] of [
    ['accounts', 'success'],
    ['session', 'signed-in'],
  ]) {
    await page.getByRole('option', { name: row }).click();
    await reaches(state!);
    const { faults, count, smallest } = await measureTexts(page);
    expect(faults).toEqual([]);
    expect(count).toBeGreaterThan(15);
    expect(smallest).toBeGreaterThanOrEqual(least);
  }
});

test.each(['request', 'session'])("the docs' %s chart has no overlap, and follows the colour scheme", async (name) => {
  const page = await newPage('light');
  await page.goto(`data:image/svg+xml;base64,${readFileSync(inProject(`docs/images/${name}-chart.svg`), 'base64')}`);
  expect((await measureTexts(page)).faults).toEqual([]);
  const paper = () => page.locator('.paper').evaluate((node) => getComputedStyle(node).fill);
  const light = await paper();
  await page.emulateMedia({ colorScheme: 'dark' });
  expect([light, await paper()]).toEqual(['rgb(255, 255, 255)', 'rgb(20, 23, 29)']);
});

test('an enlarged chart scrolls to the lit state', async () => {
  const { page, press } = await open();
  await press('Enlarge the chart');
  const frame = (await page.getByRole('group', { name: 'Chart' }).boundingBox())!;
  const lit = (await page.locator('[data-active]').boundingBox())!;
  expect((await page.locator('svg.drawing').boundingBox())!.height).toBeGreaterThan(frame.height);
  expect(lit.y + lit.height).toBeLessThanOrEqual(frame.y + frame.height);
});

test.each(themes)('every view passes axe in %s', async (theme) => {
  const { page, api, press, advance, reaches } = await open({}, theme);
  api.status = 503;
  await press('Refetch');
  await reaches('retrying');
  await advance(600);
  await press('Offline');
  await page.locator('input[type=file]').setInputFiles(inProject('package.json'));
  await page.getByRole('alert').waitFor();
  for (const name of ['Requests', 'Log', 'Attempts']) {
    await page.getByRole('tab', { name }).click();
    expect(await violations(page)).toEqual([]);
  }
  await page.getByRole('tab', { name: 'Data' }).click();
  await page.getByRole('searchbox', { name: 'Find in this entry' }).fill('e');
  await page.locator('[aria-level="2"] > [data-match="true"]', { hasText: /^name/ }).click();
  expect(await violations(page)).toEqual([]);
  await page.keyboard.press('Enter');
  await page.keyboard.type('"');
  await page.keyboard.press('Enter');
  await page.getByText('Type JSON').waitFor();
  expect(await violations(page)).toEqual([]);
  await page.locator('input[type=file]').setInputFiles(inProject('test/inspector/fixtures/trace-1.json'));
  await page.getByRole('tab', { name: 'Requests' }).click();
  expect(await violations(page)).toEqual([]);
  await press('Close the inspector');
  expect(await violations(page)).toEqual([]);
});

test('StateChart passes axe', async () => {
  expect(await violations((await open({ chartOnly: true })).page)).toEqual([]);
});

test('can be used with the keyboard alone', async () => {
  const { page, reaches } = await open();
  const focused = () => page.locator('.dock :focus').evaluate((node) => node.ariaLabel ?? node.textContent);
  async function tabTo(name: string, key = 'Tab') {
    for (let presses = 0; presses < 20; presses++) {
      await page.keyboard.press(key);
      if ((await focused()) === name) return;
    }
    throw new Error(`${key} does not reach ${name}.`);
  }
  await tabTo('Resize the inspector');
  await page.keyboard.press('ArrowRight');
  await expect.poll(async () => (await page.getByRole('region').boundingBox())!.width).toBe(640);
  await tabTo('Queries, mutations, streams, queues and sessions');
  await page.keyboard.press('ArrowUp');
  await reaches('signed-in');
  await page.keyboard.press('End');
  await page.keyboard.press('Enter');
  await tabTo('Copy as curl');
  await tabTo('Attempts', 'Shift+Tab');
  await tabTo('Close the inspector', 'Shift+Tab');
  await page.keyboard.press('Enter');
  await expect.poll(focused).toBe('Open the inspector');
  await page.keyboard.press('Enter');
  await expect.poll(focused).toBe('Requests');
  await page.keyboard.press('ArrowRight');
  await tabTo('Transitions');
  await page.keyboard.press('End');
  await reaches('loading');
});

test("typing in the search does not set off the page's shortcuts", async () => {
  const { page } = await open();
  await page.evaluate("window.heard = []; addEventListener('keydown', ({ key }) => heard.push(key))");
  await page.keyboard.press('a');
  await page.getByRole('searchbox').pressSequentially('bc');
  expect(await page.evaluate('heard')).toEqual(['a']);
});

test('takes its room from the page, is resized by dragging, and gives the room back', async () => {
  const { page, press } = await open();
  const appEnd = () => page.locator('main').evaluate((main) => main.getBoundingClientRect().right + 8);
  expect([await appEnd(), (await page.getByRole('region').boundingBox())!.x]).toEqual([620, 620]);
  await page.mouse.move(621, 400);
  await page.mouse.down();
  await page.mouse.move(800, 400);
  await page.mouse.up();
  await expect.poll(appEnd).toBe(800);
  await press('Dock at the bottom');
  await expect.poll(appEnd).toBe(1280);
  expect(await page.evaluate('document.documentElement.style.paddingBottom')).toBe('430px');
  await page.evaluate('demo.root.unmount()');
  expect(await page.evaluate('document.documentElement.style.cssText')).toBe('');
});

test('inline, it fills its parent', async () => {
  const { page } = await open({ dock: 'inline' });
  await page.evaluate("Object.assign(document.querySelector('#app').style, { width: '700px', height: '500px' })");
  expect(await page.getByRole('region').boundingBox()).toMatchObject({ width: 700, height: 500 });
  expect(await page.evaluate('document.documentElement.style.cssText')).toBe('');
});

test("the page's styles do not reach the panel, and `theme` overrules the system's", async () => {
  const { page } = await open({ theme: 'dark' }, 'light');
  const panel = page.getByRole('region');
  const before = await panel.screenshot();
  await page.evaluate(() => {
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(
      'body * { color: red !important; font: italic 30px serif !important; letter-spacing: 4px !important; --paper: pink } #app div, button, svg { display: none !important }',
    );
    document.adoptedStyleSheets = [sheet];
  });
  expect((await panel.screenshot()).equals(before)).toBe(true);
  expect(await panel.evaluate((node) => getComputedStyle(node).backgroundColor)).toBe('rgb(20, 23, 29)');
});

test('a downloaded trace opens again', async () => {
  const { page, press, reaches } = await open();
  const [download] = await Promise.all([page.waitForEvent('download'), press('Save')]);
  await press('Fail next');
  await press('Refetch');
  await reaches('retrying');
  await page.locator('input[type=file]').setInputFiles(await download.path());
  await reaches('success');
  expect(download.suggestedFilename()).toBe('wirechart-trace.json');
});

test('with 5,000 entries the DOM stays small, every row can be reached, and new rows do not move the list', async () => {
  const { page } = await open();
  await page.evaluate('for (let id = 2; id <= 5000; id++) demo.client.setData(demo.getAccount, { path: { id } }, id)');
  const list = page.getByRole('listbox');
  const size = () => list.getByRole('option').first().getAttribute('aria-setsize');
  await expect.poll(size).toBe('5001');
  await list.press('End');
  await page.getByRole('option', { name: 'accounts/1 ', selected: true }).waitFor();
  expect(await page.locator('.dock *').count()).toBeLessThan(600);

  const row = page.getByRole('option', { name: 'accounts/3 ' });
  const place = await row.boundingBox();
  await page.evaluate('demo.client.setData(demo.getAccount, { path: { id: 5001 } }, 1)');
  await expect.poll(size).toBe('5002');
  expect(await row.boundingBox()).toEqual(place);

  await page.getByRole('searchbox').fill('accounts/4321');
  await expect.poll(size).toBe('1');
  await page.getByRole('searchbox').fill('');
  await page.getByRole('tab', { name: 'Log' }).click();
  await expect.poll(size).toBe('2000');
  expect(await page.locator('.dock *').count()).toBeLessThan(600);
});

test('a 5 MB answer is browsed, searched and edited with the keyboard alone, in a small DOM', async () => {
  const { page, press } = await open();
  const rows = Array.from({ length: 50_000 }, (_, id) => ({ id, payee: `Payee ${id}`, note: 'x'.repeat(60) }));
  expect(JSON.stringify(rows).length).toBeGreaterThan(5e6);
  await page.route('**/api/accounts/1', (route) => route.fulfill({ json: rows }));
  await press('Refetch');
  await page.getByRole('tab', { name: 'Chart' }).press('ArrowRight');
  await page.getByRole('treeitem', { name: '(50000)' }).waitFor();
  const tree = page.getByRole('tree');
  const selected = () => page.getByRole('treeitem', { selected: true }).innerText();
  for (const key of ['End', 'ArrowRight', 'End', 'ArrowRight', 'End']) await tree.press(key);
  expect(await selected()).toContain('Payee 49999');
  expect(await page.locator('.dock *').count()).toBeLessThan(600);
  await tree.press('ArrowLeft');
  expect(await selected()).toBe('[49900 … 49999]');

  await page.getByRole('searchbox', { name: 'Find in this entry' }).fill('payee 43210');
  await expect.poll(() => page.getByRole('treeitem').count()).toBe(3);
  await page.evaluate("window.heard = []; addEventListener('keydown', ({ key }) => heard.push(key))");
  for (const key of ['End', 'Enter']) await tree.press(key);
  await page.keyboard.type('Payee 43210!');
  await page.keyboard.press('Enter');
  await expect.poll(selected).toContain('"Payee 43210!"');
  const row = 'demo.client.getState(demo.getAccount, { path: { id: 1 } }).data[43210].payee';
  expect(await page.evaluate(`[${row}, heard]`)).toEqual(['Payee 43210!', ['End', 'Enter']]);
  expect(await page.locator('.dock :focus').getAttribute('role')).toBe('tree');
});

test('an app that does not import it ships none of it', async () => {
  expect(script).toContain('wirechart-trace');
  for (const entry of ['src/index.ts', 'src/react/index.ts']) {
    expect(await bundle(inProject(entry))).not.toMatch(/wirechart-trace|attachShadow/);
  }
});
