// Takes the docs' screenshots of the demo bank, in the system's Chromium.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import type { Page } from 'playwright';
import { launchChromium } from '../test/support/chromium.ts';

const root = join(import.meta.dirname, '..');

async function takeScreenshots(page: Page): Promise<void> {
  const card = (name: string) => page.getByRole('region', { name, exact: true });
  const inspector = card('Wirechart inspector');
  const reaches = (name: string, status: string) => card(name).locator(`[data-status="${status}"]`).first().waitFor();
  const press = (name: string) => page.getByRole('button', { name, exact: true }).click();
  async function save(name: string, area: Pick<Page, 'screenshot'>): Promise<void> {
    await page.mouse.move(0, 0);
    await inspector.getByRole('listbox').evaluate((list) => list.scrollTo(0, 0));
    await area.screenshot({ path: join(root, 'docs/images', name), animations: 'disabled' });
  }

  await press('Sign in');
  await reaches('Transactions', 'success');
  await press('Expire the token');
  await press('Send from Everyday');
  await reaches('Transfer', 'polling');
  await card('Transfer').locator('[data-status="success"]').nth(1).waitFor();
  await page.getByRole('option', { name: /GET accounts(?!\/)/ }).click();

  // The rename is held back, so that its optimistic layer stays.
  const { promise: released, resolve: release } = Promise.withResolvers<void>();
  await page.route('**/api/accounts/*', (route) => released.then(() => route.fallback()));
  await reaches('Accounts', 'success');
  await page.getByPlaceholder('New name').fill('Household');
  await press('Rename');
  await inspector.getByRole('tab', { name: 'Data' }).click();
  await inspector.getByRole('treeitem', { name: /^layer 1/ }).waitFor();
  await inspector.getByRole('treeitem', { name: /^0:/ }).click();
  await save('inspector-data.png', inspector);
  release();
  await reaches('Rename account', 'success');
  await reaches('Accounts', 'success');

  await inspector.getByRole('tab', { name: 'Chart' }).click();
  await card('Server').getByText('Fail with 503').click();
  await card('Accounts').getByText('Refresh').click();
  await inspector.getByText(/attempt 3 of 4, next in/).waitFor();
  await save('demo.png', page);
}

const demo = spawn(process.execPath, [join(root, 'stories/demo/start.ts')], { stdio: ['ignore', 'pipe', 'inherit'] });
const browser = await launchChromium();
try {
  const [printed] = await once(demo.stdout, 'data');
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  await page.goto(/http:\S+/.exec(`${printed}`)![0]);
  await takeScreenshots(page);
} finally {
  await browser.close();
  demo.kill();
}
