import { existsSync, globSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { anchorsIn, examplesIn, readmeFiles, readPage, relativeLinksIn } from './markdown.ts';
import { lendPackages, root, temporaryFolder, typeErrors, writeFiles } from './workspace.ts';

const folder = temporaryFolder();
const pages = globSync(['README.md', 'docs/**/*.md'], { cwd: root, exclude: ['docs/api-report.md'] }).sort();

/** Type-checks each example as a module of its own. An error begins with its page and line. */
async function compile(texts: Record<string, string>) {
  const named = Object.entries(readmeFiles());
  const shared: string[] = [];
  const programs = [shared];

  for (const [page, text] of Object.entries(texts)) {
    for (const { language, code, line } of examplesIn(text)) {
      const name = page === 'README.md' && named.find(([, example]) => example.line === line)?.[0];
      const file = `${page}/${name || `${line}.${language}`}`;
      // With this padding, the compiler's line numbers are those of the page.
      writeFiles(folder, { [file]: '\n'.repeat(line) + code });
      if (/\bdeclare (module|global)\b/.test(code)) programs.push([file]);
      else shared.push(file);
    }
  }

  const errors = [];
  for (const files of programs) {
    const compilerOptions = { moduleDetection: 'force' };
    writeFiles(folder, {
      'tsconfig.json': { extends: join(root, 'tsconfig.json'), compilerOptions, include: [], files },
    });
    errors.push(...(await typeErrors(root, folder, '.')));
  }
  return errors.map((error) => error.replace(/^(\S+\.md)\/[^(]+\((\d+),\d+\)/, '$1:$2'));
}

function brokenLinks(page: string, text: string) {
  const broken = relativeLinksIn(text).filter(({ target }) => {
    const [path, fragment] = decodeURI(target).split('#');
    const file = path ? join(dirname(page), path) : page;
    if (!existsSync(join(root, file))) return true;
    return fragment && file.endsWith('.md') && !anchorsIn(readPage(file)).includes(fragment);
  });
  return broken.map(({ target, line }) => `${page}:${line}: ${target}`);
}

beforeAll(() => {
  lendPackages(folder);
  writeFiles(folder, { 'package.json': { type: 'module' } });
});

test('every example compiles against the source', async () => {
  expect(await compile(Object.fromEntries(pages.map((page) => [page, readPage(page)])))).toEqual([]);
});

test('every relative link and image leads somewhere', () => {
  expect(pages.flatMap((page) => brokenLinks(page, readPage(page)))).toEqual([]);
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

  test('find a missing file and a missing heading', () => {
    const text = '[fine](LICENSE) `[code](absent)`\n![image](absent.png)\n[part](README.md#absent)';
    expect(brokenLinks('sample.md', text)).toEqual(['sample.md:2: absent.png', 'sample.md:3: README.md#absent']);
  });
});
