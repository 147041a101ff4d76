import { cpSync, globSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { brokenLinks, examplesIn, readPage } from './markdown.ts';
import { lendPackages, root, temporaryFolder, typeErrors, writeFiles } from './workspace.ts';

const folder = temporaryFolder();
/** Holds what the package does, but for its code. A link to any other file would be dead in an app's node_modules. */
const shipped = temporaryFolder();
const pages = globSync(['README.md', 'docs/**/*.md'], { cwd: root, exclude: ['docs/api-report.md'] }).sort();

/** What the examples use of Vite's and Next.js's types. Next.js is not installed here. */
const hostTypes = `
  /// <reference types="vite/client" />
  declare module 'next/headers' { export function cookies(): Promise<{ toString(): string }> }
  declare module 'next/server' { export function after(task: () => void): void; export function connection(): Promise<void> }`;

/**
 * Type-checks each example as a module of its own, which the page's others can import if it names its file. An error
 * begins with its page and line.
 */
async function compile(texts: Record<string, string>) {
  const shared = ['hosts.d.ts'];
  const programs = [shared];

  for (const [page, text] of Object.entries(texts)) {
    const examples = examplesIn(text);
    for (const { language, code, line, file: name = '' } of examples) {
      const isLastVersion = examples.findLast((other) => other.file === name)?.line === line;
      const file = `${page}/${isLastVersion ? name : `${name}${line}.${language}`}`;
      // With this padding, the compiler's line numbers are those of the page.
      writeFiles(folder, { [file]: '\n'.repeat(line) + code });
      if (/\bdeclare (module|global)\b/.test(code)) programs.push([file]);
      else shared.push(file);
    }
  }

  const errors = [];
  for (const files of programs) {
    const compilerOptions = { moduleDetection: 'force', module: 'preserve' };
    writeFiles(folder, {
      'tsconfig.json': { extends: join(root, 'tsconfig.json'), compilerOptions, include: [], files },
    });
    errors.push(...(await typeErrors(root, folder, '.')));
  }
  return errors.map((error) => error.replace(/^(\S+\.md)\/[^(]+\((\d+),\d+\)/, '$1:$2'));
}

beforeAll(() => {
  lendPackages(folder);
  writeFiles(folder, { 'package.json': { type: 'module' }, 'hosts.d.ts': hostTypes });
  for (const path of ['README.md', 'LICENSE', ...manifest.files.filter((name) => name !== 'dist')]) {
    cpSync(join(root, path), join(shipped, path), { recursive: true });
  }
});

test('every example compiles against the source', async () => {
  expect(await compile(Object.fromEntries(pages.map((page) => [page, readPage(page)])))).toEqual([]);
});

test('every relative link and image leads to something that the package holds', () => {
  expect(pages.flatMap((page) => brokenLinks(shipped, page, readPage(page)))).toEqual([]);
});

test('the index lists every page', () => {
  const index = readPage('docs/README.md');
  const others = pages.filter((page) => !page.endsWith('README.md'));
  expect(others.filter((page) => !index.includes(`](${page.slice('docs/'.length)})`))).toEqual([]);
});

describe('the checks themselves', () => {
  test("name an error's page and line, and keep one example's declarations from the next", async () => {
    const lines = [
      '```ts',
      "import 'wirechart';",
      "declare module 'wirechart' { interface Register { meta: 1 } }",
      '```',
      '```tsx',
      "import type { Register } from 'wirechart';",
      "type Meta = Register['meta'];",
      '```',
    ];
    expect(await compile({ 'sample.md': lines.join('\n') })).toEqual([
      expect.stringMatching(/^sample\.md:7: error TS2339/),
    ]);
  });

  test('find a missing file, a missing heading and a file that is not shipped', () => {
    const text =
      '[fine](LICENSE) `[code](absent)`\n![image](absent.png)\n[part](README.md#absent)\n[source](src/index.ts)';
    expect(brokenLinks(shipped, 'sample.md', text)).toEqual([
      'sample.md:2: absent.png',
      'sample.md:3: README.md#absent',
      'sample.md:4: src/index.ts',
    ]);
  });
});
