import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../support/chromium.ts';
import { serve } from '../support/server.ts';
import { release } from './apps.ts';
import { blocksIn, filesIn, readPage } from './markdown.ts';
import { env, run, temporaryFolder, writeFiles } from './workspace.ts';

// The tests share one app, and take it through the pages in order, as a reader does.
const folder = temporaryFolder();
const app = join(folder, 'notes');
const [tutorial, openapi, streams] = ['tutorial', 'guides/openapi', 'guides/streams'].map((name) =>
  readPage(`docs/${name}.md`),
) as [string, string, string];

const browser = await launchChromium();
afterAll(() => browser.close());

const soon = <Value>(read: () => Value) => expect.poll(read, { timeout: 60_000, interval: 50 });
const quietNpm = 'export npm_config_prefer_offline=true npm_config_audit=false npm_config_fund=false';
// The tutorial asks for Node 24, which these tests run on, and the machine's own may be older.
const ownNode = `export PATH='${dirname(process.execPath)}':"$PATH"`;
const shell = (cwd: string, script: string) => run(cwd, 'sh', '-ec', `${quietNpm}\n${ownNode}\n${script}`);

/** The page from its start to the end of the section whose heading begins with these words. */
function upTo(page: string, heading: string) {
  const sections = page.split(/^(?=## )/m);
  const index = sections.findIndex((section) => section.startsWith(`## ${heading}`));
  if (index < 0) throw new Error(`The page has no section "${heading}".`);
  return sections.slice(0, index + 1).join('');
}

function commandsIn(page: string, start: string) {
  const commands = blocksIn(page).filter(({ language, code }) => language === 'sh' && code.startsWith(start));
  if (commands.length === 0) throw new Error(`The page has no command "${start}".`);
  return commands.map(({ code }) => code).join('');
}

async function follow(text: string) {
  writeFiles(app, filesIn(text));
  await shell(app, 'npx tsc -b');
}

/** Starts the app's dev server, and opens it in a new browser profile. */
async function openApp() {
  const vite = spawn(process.execPath, ['node_modules/vite/bin/vite.js', '--host', '127.0.0.1', '--port', '0'], {
    cwd: app,
    env,
  });
  const exited = once(vite, 'exit');
  const page = await browser.newPage();
  onTestFinished(async () => {
    await page.close();
    vite.kill();
    await exited;
  });
  let log = '';
  for (const output of [vite.stdout, vite.stderr]) output.on('data', (chunk) => (log += chunk));
  const address = /http:\/\/127\.0\.0\.1:\d+\//;
  await soon(() => log).toMatch(address);

  const [calls, errors] = [[] as string[], [] as Error[]];
  page.on('pageerror', (error) => errors.push(error));
  page.on('response', (response) => {
    const [, path] = response.url().split('/api/');
    if (path) calls.push(`${response.request().method()} ${path} ${response.status()}`);
  });
  await page.goto(address.exec(log)![0]);
  return {
    page,
    calls,
    errors,
    shown: () => page.locator('#root > main').innerText(),
    fill: (placeholder: string, text: string) => page.getByPlaceholder(placeholder, { exact: true }).fill(text),
    press: (name: string) => page.getByRole('button', { name, exact: true }).click(),
  };
}

beforeAll(async () => {
  const { tarball } = await release(join(folder, 'release'));
  cpSync(tarball, join(folder, basename(tarball)));
  // `npm create` would ask before it fetches the template, and nobody is there to answer.
  await shell(folder, 'npm install --prefix . --no-save create-vite@9');
  await shell(folder, commandsIn(tutorial, 'npm create'));
});

test('step 3 shows the list', async () => {
  await follow(upTo(tutorial, '3.'));
  const { shown, errors } = await openApp();
  await soon(shown).toContain('Buy stamps');
  expect(errors).toEqual([]);
});

test('step 4 adds a note', async () => {
  await follow(upTo(tutorial, '4.'));
  const { page, shown, fill, press, calls, errors } = await openApp();
  await soon(shown).toContain('Buy stamps');
  await fill('New note', 'Post the letter');
  await press('Add');
  await soon(shown).toMatch(/Buy stamps\s+Post the letter/);
  expect(await page.getByPlaceholder('New note').inputValue()).toBe('');
  expect([calls, errors]).toEqual([['GET notes 200', 'POST notes 204', 'GET notes 200'], []]);
});

test('step 5 signs in, refreshes an expired token, outlives a reload and signs out', async () => {
  await follow(upTo(tutorial, '5.'));
  const { page, shown, fill, press, calls, errors } = await openApp();
  await soon(shown).toContain('Buy stamps');
  await fill('Name', 'reader');
  await fill('Password', 'guess');
  await press('Sign in');
  await soon(shown).toContain('Wrong password.');
  await fill('Password', 'secret');
  await press('Sign in');
  await soon(shown).toMatch(/Sign out\s+No notes yet/);

  calls.length = 0;
  await press('Expire token');
  await fill('New note', 'Only mine');
  await press('Add');
  await soon(shown).toContain('Only mine');
  expect(calls).toEqual(['POST notes 401', 'POST refresh 200', 'POST notes 204', 'GET notes 200']);

  await page.reload();
  await soon(shown).toMatch(/Sign out\s+Only mine/);
  await press('Sign out');
  await soon(shown).toContain('Buy stamps');
  expect([await shown(), errors]).toEqual([expect.not.stringContaining('Only mine'), []]);
});

test('step 6 has a story for each of three states', async () => {
  await shell(app, commandsIn(upTo(tutorial, '6.'), 'npm install'));
  await follow(upTo(tutorial, '6.'));
  await shell(app, 'npx storybook build --test --disable-telemetry --quiet');
  const site = await serve(({ url, reply, response }) => {
    const file = join(app, 'storybook-static', url.split('?')[0]!);
    if (!existsSync(file)) return reply({}, 404);
    response.setHeader('content-type', file.endsWith('.js') ? 'text/javascript' : 'text/html').end(readFileSync(file));
  });
  const page = await browser.newPage();
  onTestFinished(() => page.close());

  for (const [story, text, state] of [
    ['loading', 'Loading…', 'loading'],
    ['loaded', 'Water the plants', 'success'],
    ['failed', '500', 'error'],
  ]) {
    await page.goto(`${site.url}/iframe.html?id=notes--${story}`);
    await soon(() => page.locator('#storybook-root').innerText()).toContain(text);
    await soon(() => page.locator(`[data-state="${state}"][data-active="true"]`).count()).toBe(1);
  }
});

test('step 7 has a test that passes, and the finished app builds', async () => {
  const step = tutorial.slice(upTo(tutorial, '6.').length);
  writeFiles(app, filesIn(step));
  expect(await shell(app, commandsIn(step, 'np'))).toMatch(/Tests +1 passed/);
  expect(await shell(app, 'npm run build')).toContain('dist/index.html');
});

test('the OpenAPI guide generates the code that it shows, and its app adds a note', async () => {
  const { 'src/generated.ts': printed, ...files } = filesIn(openapi);
  writeFiles(app, files);
  await shell(app, `${commandsIn(openapi, 'npx wirechart')}npx tsc -b`);
  const withoutLayout = (code: string) => code.replace(/^\/\/.*/gm, '').replace(/[\s;,]/g, '');
  expect(withoutLayout(readFileSync(join(app, 'src/generated.ts'), 'utf8'))).toBe(withoutLayout(printed!));

  const { shown, press, errors } = await openApp();
  await soon(shown).toContain('Buy stamps');
  await press('Add a note');
  await soon(shown).toContain('Buy stamps, Read the spec');
  expect(errors).toEqual([]);
});

test.each([
  ['Show the latest value', /Tea costs (10[2-9]|1[1-9]\d)/],
  ['Build an answer', /Buy low, sell high\.\s+Again/],
])('the streams guide runs as far as "%s"', async (heading, text) => {
  await follow(upTo(streams, heading));
  const { shown, errors } = await openApp();
  await soon(shown).toMatch(text);
  expect(errors).toEqual([]);
});
