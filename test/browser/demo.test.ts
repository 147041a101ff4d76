import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Browser, Locator, Page } from 'playwright';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../support/chromium.ts';
import { serve } from '../support/server.ts';

let browser: Browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser.close());

/** Runs what `npm start` runs, on a port that is taken, and signs in at the address that it prints. */
async function openDemo() {
  const taken = new URL((await serve()).url).port;
  const demo = spawn(process.execPath, ['stories/demo/start.ts'], {
    env: { ...process.env, PORT: taken },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void demo.kill());
  const [printed] = await once(demo.stdout, 'data');
  const address = /http:\/\/127\.0\.0\.1:\d+/.exec(`${printed}`)![0];
  expect(new URL(address).port).not.toBe(taken);

  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  const crashes: Error[] = [];
  page.on('pageerror', (error) => crashes.push(error));
  page.setDefaultTimeout(60_000);
  onTestFinished(async () => {
    await page.close();
    expect(crashes).toEqual([]);
  });
  // Otherwise Vite reloads the page whenever a source file is saved.
  await page.routeWebSocket(/./, () => {});
  await page.goto(address);
  await page.getByRole('button', { name: 'Sign in' }).click();

  const card = (name: string) => page.getByRole('region', { name, exact: true });
  await reaches(card('Accounts'), 'success');
  await reaches(card('Transactions'), 'success');
  const flip = (name: string) => card('Server').getByText(name).click();
  return { page, card, flip };
}

const reaches = (card: Locator, status: string) => card.locator(`.badge[data-status="${status}"]`).first().waitFor();

/** Keeps requests from the server until the returned function is called, so that a state lasts while it is checked. */
async function hold(page: Page, url: string, method?: string) {
  const { promise, resolve } = Promise.withResolvers<void>();
  await page.route(url, async (route) => {
    if (!method || route.request().method() === method) await promise;
    await route.fallback();
  });
  return resolve;
}

/** Stretches the backoff after the server's own 503, so that only "Retry now" ends it. */
const stretchBackoff = (page: Page) =>
  page.route('**/api/accounts', async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, headers: { ...response.headers(), 'retry-after': '300' } });
  });

test('the page and the inspector follow one query through loading, retrying, error, refreshing-token and success', async () => {
  const { page, card, flip } = await openDemo();
  const accounts = card('Accounts');
  await page.getByRole('option', { name: /GET accounts(?!\/)/ }).click();
  async function bothShow(status: string) {
    await reaches(accounts, status);
    await page.locator(`[data-state="${status}"][data-active="true"]`).waitFor();
  }

  await stretchBackoff(page);
  const answer = await hold(page, '**/api/accounts');
  await flip('Fail with 503');
  await bothShow('loading');
  answer();
  await bothShow('retrying');
  for (const attempt of [1, 2, 3]) {
    await accounts.getByText(`retryingattempt ${attempt}`).waitFor();
    await accounts.getByText('Retry now').click();
  }
  await bothShow('error');
  expect(await accounts.textContent()).toMatch(/\$2,481\.50.*The bank is not available/);

  await flip('Fail with 503');
  await bothShow('success');
  await reaches(card('Transactions'), 'success');
  const refreshes: string[] = [];
  page.on('request', (request) => request.url().endsWith('/api/token') && refreshes.push(request.url()));
  const renew = await hold(page, '**/api/token');
  await flip('Expire the token');
  await bothShow('refreshing-token');
  renew();
  await bothShow('success');
  await reaches(card('Transactions'), 'success');
  expect(refreshes).toHaveLength(1);
});

test('a dropped connection is retried, and the switches survive a reload', async () => {
  const { page, card, flip } = await openDemo();
  await flip('Drop connections');
  await card('Accounts').getByText('The connection to the bank was lost.').waitFor();
  await page.reload();
  await page.getByRole('switch', { name: 'Drop connections', checked: true }).click();
  await reaches(card('Accounts'), 'success');
  expect(await card('Accounts').getByRole('alert').count()).toBe(0);
});

test('a transfer runs three checks at once, reports all that fail, and otherwise polls until the balances change', async () => {
  const { page, card } = await openDemo();
  const transfer = card('Transfer');
  const writes: string[] = [];
  page.on('request', (request) => request.method() !== 'GET' && writes.push(request.url().split('/')[4]));
  async function send(to: string, amount: string) {
    await transfer.getByLabel('To').selectOption(to);
    await transfer.getByLabel('Amount').fill(amount);
    await transfer.getByRole('button', { name: 'Send' }).click();
  }

  const check = await hold(page, '**/api/checks/*');
  await send('gym', '9000');
  await expect.poll(() => writes).toEqual(['checks', 'checks', 'checks']);
  check();
  await reaches(transfer, 'error');
  expect(await transfer.getByRole('listitem').allTextContents()).toEqual([
    'Everyday does not hold that much.',
    'One transfer may be $5,000 at most.',
    'The payee’s account is closed.',
  ]);
  expect(writes).not.toContain('transfers');

  await page.clock.install();
  await page.clock.pauseAt(Date.now() + 60_000);
  await send('savings', '100.10');
  const progress = transfer.getByRole('group', { name: 'Transfer progress' });
  await reaches(progress, 'polling');
  await page.clock.resume();
  await reaches(progress, 'success');
  await card('Accounts').getByText('$2,381.40').waitFor();
  await card('Accounts').getByText('$13,000.10').waitFor();
  await card('Transactions').getByText('To Savings').waitFor();
  expect(writes.filter((name) => name === 'transfers')).toHaveLength(1);
});

test('a new name shows before the server answers, and is taken back if it is refused', async () => {
  const { page, card } = await openDemo();
  const firstName = () => card('Accounts').locator('.account span').first().textContent();

  for (const [name, status, kept] of [
    ['Savings', 'error', 'Everyday'],
    ['Bills', 'success', 'Bills'],
  ]) {
    const answer = await hold(page, '**/api/accounts/everyday', 'PATCH');
    await page.getByLabel('New name').fill(name);
    await page.keyboard.press('Enter');
    await expect.poll(firstName).toBe(name);
    answer();
    await reaches(card('Rename account'), status);
    await reaches(card('Accounts'), 'success');
    expect(await firstName()).toBe(kept);
  }
});

test('transactions load page by page to their end', async () => {
  const { card } = await openDemo();
  const list = card('Transactions');
  for (const count of [4, 8]) {
    await expect.poll(() => list.getByRole('listitem').count()).toBe(count);
    await list.getByText('Show older').click();
  }
  await expect.poll(() => list.getByRole('listitem').count()).toBe(10);
  expect(await list.getByRole('button').count()).toBe(0);
});

test('an upload shows its progress and arrives whole', async () => {
  const { page, card } = await openDemo();
  const shares: number[] = [];
  await page.exposeFunction('noteShare', (share: number) => shares.push(share));
  await card('Documents').evaluate((element) =>
    new MutationObserver(() => (window as any).noteShare(element.querySelector('progress')?.value ?? 0)).observe(
      element,
      {
        subtree: true,
        attributes: true,
      },
    ),
  );
  await card('Documents').getByText('Send a sample').click();
  await card('Documents').getByText('Received sample.bin, 24MB.').waitFor();
  expect(shares.filter((share) => share > 0 && share < 1)).not.toEqual([]);
});

test('a wrong password is explained, and signing out hides the accounts', async () => {
  const { page, card } = await openDemo();
  await page.getByText('Sign out').click();
  await page.getByLabel('Password').fill('wrong');
  await page.keyboard.press('Enter');
  expect(await card('Welcome').getByRole('alert').textContent()).toContain('The user name or password is wrong.');
  expect(await card('Accounts').count()).toBe(0);
});

test('the Slow switch reaches the server, and requests still succeed', async () => {
  const { page, card, flip } = await openDemo();
  const answered = page.waitForResponse((response) => response.request().method() === 'PATCH');
  await flip('Slow');
  expect(await (await answered).json()).toMatchObject({ slow: true });
  await reaches(card('Accounts'), 'loading');
  await reaches(card('Accounts'), 'success');
});

test('the live feed follows the switches, and resumes each time', async () => {
  const { page, card, flip } = await openDemo();
  const rates = card('Live rates');
  await reaches(rates, 'streaming');
  await rates.getByText('EUR').waitFor();

  for (const fault of ['Drop connections', 'Fail with 503']) {
    await flip(fault);
    await reaches(rates, 'retrying');
    await flip(fault);
    await reaches(rates, 'streaming');
  }

  const reopened = page.waitForResponse((response) => response.url().endsWith('/rates') && response.ok());
  await flip('Expire the token');
  expect(Number((await reopened).request().headers()['last-event-id'])).toBeGreaterThanOrEqual(2);
  await reaches(rates, 'streaming');
});
