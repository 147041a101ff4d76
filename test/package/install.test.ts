import { existsSync, globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformWithOxc } from 'vite';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { launchChromium } from '../support/chromium.ts';
import { createApp, extendApp, release, typedProject } from './apps.ts';
import { openBank } from './bank.ts';
import { firstMistakeLine, listOptions, mistakes, withMistakes, withOptions } from './compiler.ts';
import { brokenLinks } from './markdown.ts';
import { attempt, root, run, temporaryFolder, typeErrors, writeFiles } from './workspace.ts';

const folder = temporaryFolder();
const entryPoints = Object.keys(manifest.exports)
  .filter((path) => path !== './package.json')
  .map((path) => `wirechart${path.slice(1)}`);
const withoutReact = ['wirechart', 'wirechart/machines', 'wirechart/testing'];
const exampleCalls = ['GET /v1/accounts/7', 'POST /v1/transfers', 'GET /v1/accounts/7'];

const script = `
  import { createClient } from 'wirechart';
  import { getAccount, transfer } from './api.js';
  ${withoutReact.map((name) => `import '${name}';`).join('\n')}

  const client = createClient({ baseUrl: process.argv[2] });
  const balance = async () => (await client.fetch(getAccount, { path: { id: 7 } })).balance;
  const balances = [await balance(), await balance()];
  await client.mutate(transfer, { body: { from: 7, to: 8, amount: 5 } });
  balances.push(await balance());
  console.log(JSON.stringify({ node: parseInt(process.versions.node), balances }));`;

const site = {
  'index.html': '<!doctype html><div id="root"></div><script type="module" src="/main.tsx"></script>',
  'main.tsx': `
    import { StrictMode, version } from 'react';
    import { createRoot } from 'react-dom/client';
    import { BankProvider, useAccount } from './bank.tsx';

    function Account() {
      const { data, pay } = useAccount(7);
      return <button onClick={() => pay(8, 5)}>{data?.name}: {data?.balance}</button>;
    }

    document.title = version;
    createRoot(document.getElementById('root')!).render(<StrictMode><BankProvider><Account /></BankProvider></StrictMode>);`,
};

let sources: Awaited<ReturnType<typeof release>>;

beforeAll(async () => {
  sources = await release(join(folder, 'release'));
});

test.each([
  ['publint', '--strict'],
  ['attw', '--profile=esm-only'],
])('%s finds nothing wrong with the tarball', async (tool, option) => {
  const program = join(root, 'node_modules/.bin', tool);
  const { ok, output } = await attempt(folder, process.execPath, program, sources.tarball, option);
  expect(ok ? '' : output).toBe('');
});

const oldest = { react: '18', typescript: '5.9', module: 'nodenext' };
const newest = { react: '19', typescript: '7', module: 'preserve' };

describe.for([
  { source: 'tarball' as const, stacks: [oldest, newest] },
  { source: 'git' as const, stacks: [newest] },
])('installed from $source', ({ source, stacks }) => {
  const plain = join(folder, source);
  beforeAll(() => createApp(plain, [sources[source], 'node@20']));

  test('it brings the whole manual along, and every link there leads somewhere', () => {
    const installed = join(plain, 'node_modules/wirechart');
    const pagesIn = (cwd: string) => globSync(['README.md', 'docs/**/*.md'], { cwd }).sort();
    expect(pagesIn(installed)).toEqual(pagesIn(root));
    const brokenIn = (page: string) => brokenLinks(installed, page, readFileSync(join(installed, page), 'utf8'));
    expect(pagesIn(installed).flatMap(brokenIn)).toEqual([]);
  });

  test('it brings no React along', () => {
    const names = ['wirechart', 'react', 'react-dom', '@types/react'];
    expect(names.filter((name) => existsSync(join(plain, 'node_modules', name)))).toEqual(['wirechart']);
  });

  test.each([
    [20, join(plain, 'node_modules/node/bin/node')],
    [24, join(root, 'node_modules/node/bin/node')],
  ])("the README's endpoints run in Node %i, which then exits by itself", async (node, program) => {
    const bank = await openBank();
    writeFiles(plain, { 'api.js': (await transformWithOxc(bank.files['api.ts'], 'api.ts')).code, 'main.js': script });
    expect(JSON.parse(await run(plain, program, 'main.js', `${bank.url}/v1`))).toEqual({
      node,
      balances: [100, 100, 95],
    });
    expect(bank.calls()).toEqual(exampleCalls);
  });

  test.each([
    [20, join(plain, 'node_modules/node/bin')],
    [24, join(root, 'node_modules/node/bin')],
  ])('`wirechart openapi` runs in Node %i without TypeScript, and its code loads there', async (node, bin) => {
    const spec = join(root, 'stories/demo/openapi.yaml');
    const inNode = (...command: string[]) => run(plain, 'env', `PATH=${bin}`, ...command);
    expect(existsSync(join(plain, 'node_modules/typescript'))).toBe(false);
    const printed = await inNode('node_modules/.bin/wirechart', 'openapi', spec, '--out', `bank-${node}/api.ts`);
    expect(printed).toBe(`Wrote bank-${node}/api.ts: 4 queries, 8 mutations, 1 stream.\n`);

    const { code } = await transformWithOxc(readFileSync(join(plain, `bank-${node}/api.ts`), 'utf8'), 'api.ts');
    writeFiles(plain, { 'bank.js': `${code}\nconsole.log(parseInt(process.versions.node), listAccounts.name);` });
    expect(await inNode('node', 'bank.js')).toBe(`${node} GET accounts\n`);
  });

  test('the entry points for Node compile without the types of React', async () => {
    const { files } = await openBank();
    writeFiles(plain, { ...files, ...typedProject(withoutReact, ['api.ts'], { module: 'nodenext' }) });
    expect(await typeErrors(root, plain, '.')).toEqual([]);
  });

  describe.for(stacks)('with React $react and TypeScript $typescript', ({ react, typescript, module }) => {
    const app = join(folder, `${source}-react-${react}`);
    const packages = ['react', 'react-dom', '@types/react', '@types/react-dom'].map((name) => `${name}@${react}`);
    beforeAll(() => extendApp(plain, app, [...packages, `typescript@${typescript}`, 'vite@8']));

    test('every entry point loads, and compiles with its declarations checked', async () => {
      const { files } = await openBank();
      writeFiles(app, { ...files, ...site, ...typedProject(entryPoints, ['main.tsx'], { module, jsx: 'react-jsx' }) });
      await run(app, process.execPath, 'entries.ts');
      expect(await typeErrors(app, app, '.')).toEqual([]);
    });

    test('the compiler says what is wrong with a call, in the names that the user knows', async () => {
      const project = typedProject([], ['mistakes.ts'], { module });
      writeFiles(app, { ...project, 'mistakes.ts': withMistakes });
      const errors = await typeErrors(app, app, '.');
      const onLine = (line: number) => errors.filter((error) => error.startsWith(`mistakes.ts(${line},`)).join('\n');
      for (const [index, [, message]] of mistakes.entries()) expect(onLine(firstMistakeLine + index)).toMatch(message);
      expect([errors.length, errors.filter((error) => error.includes('NoInfer'))]).toEqual([mistakes.length, []]);
    });

    // TypeScript 7 has no stable API for this. It reads the same declarations.
    test.runIf(typescript === '5.9')('every option has hover text', async () => {
      writeFiles(app, { 'options.ts': withOptions, 'options.js': listOptions });
      const options: [string, boolean][] = JSON.parse(await run(app, process.execPath, 'options.js'));
      expect(options.length).toBeGreaterThan(150);
      expect(options.filter(([, hasText]) => !hasText)).toEqual([]);
    });

    test("a Vite build of the README's app shows the account, and its new balance after a transfer", async () => {
      const bank = await openBank(join(app, 'dist'));
      writeFiles(app, { ...bank.files, ...site });
      await run(app, process.execPath, 'node_modules/vite/bin/vite.js', 'build');

      const browser = await launchChromium();
      onTestFinished(() => browser.close());
      const page = await browser.newPage();
      const errors: Error[] = [];
      page.on('pageerror', (error) => errors.push(error));
      await page.goto(bank.url);
      const shown = () => page.locator('#root').textContent();

      await expect.poll(shown).toMatch(/Savings.*100/);
      await page.getByRole('button').first().click();
      await expect.poll(() => bank.balance()).toBeLessThan(100);
      await expect.poll(shown).toContain(String(bank.balance()));
      expect(bank.calls()).toEqual(exampleCalls);
      expect(await page.title()).toMatch(new RegExp(`^${react}\\.`));
      expect(errors).toEqual([]);
    });
  });
});
