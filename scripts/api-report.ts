// Writes the public surface to docs/api-report.md, or with --check fails if that page is out of date.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { format } from 'oxfmt';
import { writePage, type Page } from './api-report/page.ts';

const root = join(import.meta.dirname, '..');
const reportFile = join(root, 'docs/api-report.md');
const tsc = join(root, 'node_modules/typescript/bin/tsc');
const readJson = (file: string) => JSON.parse(readFileSync(join(root, file), 'utf8'));

/** Types through which the core's parts talk to each other. An export that reaches one has a member to mark `@internal`. */
const internalTypes = ['Host', 'Entry', 'Target', 'Settings', 'Attempt', 'Job', 'SessionPort', 'Ticket', 'Transfer'];

function faultsIn({ declarations }: Page): string[] {
  return declarations.flatMap(({ name, hasAny }, index) => {
    if (hasAny) return `The public type ${name} holds \`any\`. Use \`unknown\` or a type parameter.`;
    if (internalTypes.includes(name)) return `An export reaches the internal type ${name}.`;
    const isRepeated = declarations.findIndex((other) => other.name === name) < index;
    return isRepeated ? `Two public types are named ${name}. Rename one.` : [];
  });
}

/** The page's code compiles by itself only if it defines every name that it uses. */
function compilerErrors({ code }: Page, folder: string): string[] {
  const compilerOptions = { types: [], paths: {} };
  const project = { extends: join(root, 'tsconfig.json'), compilerOptions, include: ['report.mts'] };
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');
  writeFileSync(join(folder, 'report.mts'), code);
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(project));
  const { status, stdout } = spawnSync(process.execPath, [tsc, '-p', '.'], { cwd: folder, encoding: 'utf8' });
  return status === 0 ? [] : [`The report does not compile:\n${stdout}`];
}

const folder = mkdtempSync(join(tmpdir(), 'wirechart-api-'));
try {
  const build = [
    '-p',
    join(root, 'scripts/tsconfig.build.json'),
    '--emitDeclarationOnly',
    '--outDir',
    `${folder}/dist`,
  ];
  execFileSync(process.execPath, [tsc, ...build], { stdio: 'inherit' });
  const entryPoints = Object.entries<{ types?: string }>(readJson('package.json').exports);
  const page = writePage(
    entryPoints.flatMap(([path, { types }]) => (types ? [[`wirechart${path.slice(1)}`, join(folder, types)]] : [])),
  );
  const { code: text } = await format(reportFile, page.markdown, readJson('.oxfmtrc.json'));
  const problems = [...faultsIn(page), ...compilerErrors(page, folder)];

  if (!process.argv.includes('--check')) writeFileSync(reportFile, text);
  else if (!existsSync(reportFile) || readFileSync(reportFile, 'utf8') !== text) {
    problems.push('The public API differs from docs/api-report.md. Run `npm run api`, and review what changed.');
  }
  for (const problem of problems) console.error(problem);
  if (problems.length > 0) process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true });
}
