import { fileURLToPath } from 'node:url';
import type { Browser, Page } from 'playwright';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../support/chromium.ts';
import { serveOidc } from '../support/oidc.ts';
import { bundle } from '../support/page.ts';

let browser: Browser;
let script: string;

beforeAll(async () => {
  script = await bundle(fileURLToPath(new URL('pages/tabs.ts', import.meta.url)));
  browser = await launchChromium();
});
afterAll(() => browser.close());

const inEach = (tabs: Page[], code: string) => Promise.all(tabs.map((tab) => tab.evaluate(code)));
const statuses = (tabs: Page[]) => inEach(tabs, 'tab.session.getState().status');

/** Three tabs of one browser profile, signed in through the first. */
async function openTabs(storage = 'localStorage') {
  const oidc = await serveOidc({ '/': '<!doctype html><script src="/tabs.js"></script>', '/tabs.js': script });
  const context = await browser.newContext();
  onTestFinished(() => context.close());
  const tabs = [await context.newPage(), await context.newPage(), await context.newPage()];
  for (const tab of tabs) await tab.goto(`${oidc.url}/#${storage}`);
  await tabs[0]!.evaluate((tokens) => (window as any).tab.session.signIn(tokens), await oidc.authorize());
  await expect.poll(() => statuses(tabs)).toEqual(Array(3).fill('signed-in'));
  return { oidc, tabs };
}

test.each(['localStorage', 'IndexedDB'])(
  'three tabs on %s that expire together 20 times make 20 refreshes and stay signed in',
  async (storage) => {
    const { oidc, tabs } = await openTabs(storage);
    for (let expiry = 0; expiry < 20; expiry++) {
      await oidc.expire();
      await inEach(tabs, 'tab.getReady()');
      await tabs[expiry % 3]!.evaluate('tab.go()');
      expect(await inEach(tabs, 'tab.answer()')).toEqual(Array(3).fill({ sub: 'user-a' }));
    }
    expect(oidc.counts).toEqual({ refreshes: 20, refusals: 0, revocations: 0 });
    expect(await inEach(tabs, 'tab.ended')).toEqual([[], [], []]);
  },
);

test('a tab that closes in the middle of a refresh blocks nobody', async () => {
  const { oidc, tabs } = await openTabs();
  const [closing, ...others] = tabs as [Page, ...Page[]];
  await oidc.expire();
  const refreshing = oidc.swallowRefresh();
  await closing.evaluate('void tab.fetch()');
  await refreshing;
  const answers = inEach(others, 'tab.fetch()');
  await expect.poll(() => statuses(others)).toEqual(['refreshing', 'refreshing']);

  await closing.close();
  expect(await answers).toEqual(Array(2).fill({ sub: 'user-a' }));
  expect(oidc.counts.refusals).toBe(0);
});

test('a session outlives a reload, and a sign-out in one tab reaches the others', async () => {
  const { tabs } = await openTabs();
  await tabs[1]!.reload();
  expect(await tabs[1]!.evaluate('tab.fetch()')).toEqual({ sub: 'user-a' });

  await tabs[1]!.evaluate('tab.session.signOut()');
  await expect.poll(() => inEach(tabs, 'tab.ended')).toEqual([['elsewhere'], ['signed-out'], ['elsewhere']]);
  expect(await inEach(tabs, 'localStorage.length')).toEqual([0, 0, 0]);
});
