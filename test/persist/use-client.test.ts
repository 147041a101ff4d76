import { execFile } from 'node:child_process';
import { mkdtemp, readdir, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';

test('each built file that uses React starts with "use client", and the root entry, for servers, has none', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'wirechart-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  const options = ['-p', 'scripts/tsconfig.build.json', '--noCheck', '--outDir', folder];
  await promisify(execFile)(process.execPath, ['node_modules/typescript/bin/tsc', ...options]);
  const read = (name: string) => readFile(join(folder, 'src', name), 'utf8');

  const marked: Record<string, boolean> = {};
  for (const name of await readdir(join(folder, 'src/react'))) {
    const code = name.endsWith('.js') ? await read(`react/${name}`) : '';
    if (name === 'index.js' || /from ['"]react['"]|function use[A-Z]/.test(code)) {
      marked[name] = /^['"]use client['"]/.test(code);
    }
  }
  expect(marked).toMatchObject({ 'index.js': true, 'use-query.js': true, 'use-durable-writes.js': true });
  expect(Object.keys(marked).filter((name) => !marked[name])).toEqual([]);
  expect(await read('index.js')).not.toMatch(/use client|\/react\//);
});
