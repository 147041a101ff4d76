import { execFile } from 'node:child_process';
import { cp, mkdir, mkdtemp, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';

const root = join(import.meta.dirname, '../..');
const [imports, writes] = ['eslint(no-restricted-imports)', 'wirechart(no-shared-writes)'];
const importing = (path: string) => `export { a } from '${path}';`;
const doing = (code: string) => `export const feature = (host, entry) => { ${code}; return [host, entry]; };`;

const samples: [file: string, code: string, rule: string | undefined][] = [
  ['features/new/fine.ts', importing('../feature.ts'), undefined],
  ['features/new/neighbour.ts', importing('../queues/index.ts'), undefined],
  ['features/new/lower.ts', importing('../../platform/storage/ledger.ts'), undefined],
  ['features/new/own-state.ts', doing('const own = {}; own.count = 1'), undefined],
  ['features/new/cache.ts', importing('../../cache/entry.ts'), imports],
  ['features/new/request.ts', importing('../../request/lifecycle.ts'), imports],
  ['features/new/client.ts', importing('../../client/create-client.ts'), imports],
  ['features/new/insides.ts', importing('../paging/plans.ts'), imports],
  ['inspector/panel/core.ts', importing('../../request/requests.ts'), imports],
  ['react/insides.ts', importing('../features/paging/plans.ts'), imports],
  ['cache/upwards.ts', importing('../request/requests.ts'), imports],
  ['features/new/field.ts', doing('(host as Own).outbox ??= {}'), writes],
  ['features/new/method.ts', doing('host.requests.call = () => {}'), writes],
  ['features/new/assign.ts', doing('Object.assign(entry, { stale: true })'), writes],
  ['testing/widen.ts', 'export type Own = Host & { outbox?: object };', writes],
];

test('the linter keeps features to their interface, and imports to one direction', async () => {
  const copy = await mkdtemp(join(tmpdir(), 'wirechart-lint-'));
  onTestFinished(() => rm(copy, { recursive: true }));
  for (const path of ['package.json', 'oxlint.config.ts', 'scripts/lint-rules.ts']) {
    await cp(join(root, path), join(copy, path));
  }
  await symlink(join(root, 'node_modules'), join(copy, 'node_modules'));
  for (const [file, code] of samples) {
    await mkdir(dirname(join(copy, 'src', file)), { recursive: true });
    await writeFile(join(copy, 'src', file), code);
  }

  const command = [join(root, 'node_modules/oxlint/bin/oxlint'), '--format', 'json', 'src'];
  const { stdout } = await promisify(execFile)(process.execPath, command, { cwd: copy }).catch((failure) => failure);
  const found = JSON.parse(stdout).diagnostics.map(({ filename, code }: any) => `${filename} ${code}`);
  expect(found.toSorted()).toEqual(samples.flatMap(([file, , rule]) => (rule ? `src/${file} ${rule}` : [])).toSorted());
});
