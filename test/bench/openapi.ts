// Generates GitHub's API with Wirechart and with orval. The spec's package is 400 MB, so it is installed only for this.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { markdownRow } from './table.ts';
import { baseImports, weigh } from './weight.ts';

const root = join(import.meta.dirname, '../..');
const tools = process.argv[2] ?? join(root, 'node_modules/.cache/openapi-bench');
const spec = join(tools, 'node_modules/@octokit/openapi/generated/api.github.com.json');
const turns = 3;

function run(cwd: string, command: string, ...args: string[]): number {
  const start = performance.now();
  execFileSync(command, args, { cwd, stdio: ['ignore', 'pipe', 'pipe'], maxBuffer: 2 ** 28 });
  return performance.now() - start;
}
const median = (values: number[]): number => values.toSorted((one, other) => one - other)[values.length >> 1]!;
const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;

mkdirSync(tools, { recursive: true });
if (!existsSync(spec)) run(tools, 'npm', 'install', '--prefix', tools, '@octokit/openapi', 'orval');
run(root, 'npm', 'run', 'build');

// An app in which `wirechart` is the built package.
const app = join(tools, 'app');
if (!existsSync(app)) {
  mkdirSync(join(app, 'node_modules'), { recursive: true });
  symlinkSync(root, join(app, 'node_modules/wirechart'));
  symlinkSync(join(root, 'node_modules/zod'), join(app, 'node_modules/zod'));
  writeFileSync(join(app, 'package.json'), '{ "type": "module" }');
}

const modes = { types: [], zod: ['--zod'] };
const times = { types: [] as number[], zod: [] as number[], orval: [] as number[] };
for (let turn = 0; turn < turns; turn++) {
  for (const [mode, options] of Object.entries(modes)) {
    const command = [join(root, 'dist/src/openapi/bin.js'), 'openapi', spec, '--out', `${mode}.ts`, ...options];
    times[mode as keyof typeof modes].push(run(app, process.execPath, ...command));
  }
  const orval = [
    join(tools, 'node_modules/.bin/orval'),
    '--input',
    spec,
    '--output',
    'orval/api.ts',
    '--client',
    'fetch',
  ];
  times.orval.push(run(tools, process.execPath, ...orval));
}

const lines = [
  ['Mode', 'Endpoints', 'Generates in', 'Against orval', 'Compiles in', 'One endpoint adds'],
  Array(6).fill('---'),
];
for (const mode of ['types', 'zod'] as const) {
  const file = join(app, `${mode}.ts`);
  const compiler = [
    join(root, 'node_modules/typescript/bin/tsc'),
    '--ignoreConfig',
    '--strict',
    '--noEmit',
    '--skipLibCheck',
  ];
  const compiling = run(app, process.execPath, ...compiler, '--module', 'nodenext', file);
  const count = Object.keys(await import(file)).length;
  // The app has zod and its own endpoints already.
  const before = `${baseImports} export { typed } from 'wirechart'; ${mode === 'zod' ? "export { z } from 'zod';" : ''}`;
  const added =
    (await weigh(`${before} export { reposGet } from ${JSON.stringify(file)};`)).total - (await weigh(before)).total;
  const ratio = median(times[mode]) / median(times.orval);
  lines.push([
    mode,
    `${count}`,
    seconds(median(times[mode])),
    `${ratio.toFixed(2)}×`,
    seconds(compiling),
    `${added} B`,
  ]);
}

const versionOf = (name: string): string =>
  JSON.parse(readFileSync(join(tools, 'node_modules', name, 'package.json'), 'utf8')).version;
console.log(`${lines.map(markdownRow).join('\n')}

orval ${versionOf('orval')} took ${seconds(median(times.orval))}, on @octokit/openapi ${versionOf('@octokit/openapi')}. Each time is the median of ${turns}.
Targets: at most 0.33× orval, and under 1,000 B gzipped for one endpoint with plain types.`);
