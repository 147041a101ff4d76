import { execFile } from 'node:child_process';
import { cp, mkdtemp, readFile, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';

const root = join(import.meta.dirname, '../..');

test(
  'the check fails once a machine has changed, and regenerating draws the change',
  { timeout: 180_000 },
  async () => {
    const copy = await mkdtemp(join(tmpdir(), 'wirechart-charts-'));
    onTestFinished(() => rm(copy, { recursive: true }));
    for (const path of ['package.json', 'tsconfig.json', 'scripts', 'machines', 'src/inspector/chart', 'docs/images']) {
      await cp(join(root, path), join(copy, path), { recursive: true });
    }
    await symlink(join(root, 'node_modules'), join(copy, 'node_modules'));
    const charts = (...flags: string[]) =>
      promisify(execFile)(process.execPath, ['scripts/charts.ts', ...flags], { cwd: copy });

    const machine = join(copy, 'machines/request.ts');
    await writeFile(
      machine,
      (await readFile(machine, 'utf8')).replace('success: {', "archived: { on: { REOPEN: 'success' } }, success: {"),
    );
    await expect(charts('--check')).rejects.toThrow('docs/images/request-chart.svg is out of date');
    await charts();
    expect(await readFile(join(copy, 'docs/images/request-chart.svg'), 'utf8')).toMatch(
      />REOPEN<[^]*data-state="archived"/,
    );
  },
);
