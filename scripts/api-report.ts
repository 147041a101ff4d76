// Writes the public surface to docs/api-report.md, or with --check fails if that page is out of date.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { format } from 'oxfmt';
import { parseSync, Visitor, type ESTree } from 'vite';

/** A name in a declaration file, or in a package. */
type Address = [file: string, name: string];

interface Declaration {
  name: string;
  text: string;
  hasAny: boolean;
  uses: Address[];
}

interface Module {
  declarations: Map<string, Declaration>;
  imports: Map<string, Address>;
  exports: Map<string, Address>;
}

const root = join(import.meta.dirname, '..');
const reportFile = join(root, 'docs/api-report.md');
const readJson = (file: string) => JSON.parse(readFileSync(join(root, file), 'utf8'));
const nameOf = (node: ESTree.ModuleExportName): string => ('name' in node ? node.name : node.value);
const locate = (from: string, specifier: string): string =>
  specifier.startsWith('.') ? join(dirname(from), specifier.replace(/\.[jt]sx?$/, '.d.ts')) : specifier;

/** What a statement refers to, and whether it says `any`. */
function inspect(file: string, program: ESTree.Program): Pick<Declaration, 'uses' | 'hasAny'> {
  const found = { uses: [] as Address[], hasAny: false };
  function use(node: ESTree.Node | null, where = file): void {
    if (node?.type === 'Identifier') found.uses.push([where, node.name]);
    else if (node?.type === 'TSQualifiedName') use(node.left, where);
  }
  new Visitor({
    TSAnyKeyword: () => void (found.hasAny = true),
    TSTypeReference: ({ typeName }) => use(typeName),
    TSTypeQuery: ({ exprName }) => use(exprName),
    TSImportType: ({ qualifier, source }) => use(qualifier, locate(file, source.value)),
    TSInterfaceHeritage: ({ expression }) => use(expression),
    TSClassImplements: ({ expression }) => use(expression),
    ClassDeclaration: ({ superClass }) => use(superClass),
    TSPropertySignature: ({ computed, key }) => use(computed ? key : null),
  }).visit(program);
  return found;
}

function parse(file: string): Module {
  const source = readFileSync(file, 'utf8');
  const { program, comments } = parseSync(file, source);
  const bare = comments.reduce((text, { start, end }) => text.slice(0, start).padEnd(end) + text.slice(end), source);
  const module: Module = { declarations: new Map(), imports: new Map(), exports: new Map() };

  function declare(node: ESTree.Node): string {
    const id = node.type === 'VariableDeclaration' ? node.declarations[0]?.id : 'id' in node && node.id;
    if (!id || id.type !== 'Identifier') throw new Error(`${file}: the report cannot describe a ${node.type}.`);
    const found = inspect(file, { ...program, body: [node as ESTree.Statement] });
    const text = bare.slice(node.start, node.end).replace(/import\(.\.[^)]*\)\.|^\s*\n/gm, '');
    // Overloads, and a type and a value of one name, are one entry.
    const earlier = module.declarations.get(id.name);
    module.declarations.set(id.name, {
      name: id.name,
      text: earlier ? `${earlier.text}\n${text}` : text,
      hasAny: found.hasAny || !!earlier?.hasAny,
      uses: [...(earlier?.uses ?? []), ...found.uses],
    });
    return id.name;
  }

  for (const node of program.body) {
    if (node.type === 'ImportDeclaration') {
      for (const specifier of node.specifiers) {
        const name = 'imported' in specifier ? nameOf(specifier.imported) : 'default';
        module.imports.set(specifier.local.name, [locate(file, node.source.value), name]);
      }
    } else if (node.type === 'ExportAllDeclaration') {
      for (const [name, address] of load(locate(file, node.source.value)).exports) module.exports.set(name, address);
    } else if (node.type === 'ExportNamedDeclaration') {
      const from = node.source ? locate(file, node.source.value) : file;
      for (const { local, exported } of node.specifiers) module.exports.set(nameOf(exported), [from, nameOf(local)]);
      const name = node.declaration && declare(node.declaration);
      if (name) module.exports.set(name, [file, name]);
    } else if (node.type !== 'ExpressionStatement') declare(node);
  }
  return module;
}

const modules = new Map<string, Module>();

function load(file: string): Module {
  if (!modules.has(file)) modules.set(file, parse(file));
  return modules.get(file)!;
}

/** Gives nothing for globals, type parameters and the types of other packages. */
function resolve([file, name]: Address): Declaration | undefined {
  if (!file.endsWith('.d.ts')) return undefined;
  const { declarations, imports, exports } = load(file);
  const elsewhere = imports.get(name) ?? exports.get(name);
  return declarations.get(name) ?? (elsewhere && resolve(elsewhere));
}

const block = (texts: string[]): string => `\`\`\`ts\n${texts.join('\n\n')}\n\`\`\``;
const inOrder = (one: string, other: string): number => one.localeCompare(other, 'en');

function describe(built: string): { page: string; untyped: string[] } {
  const reached = new Set<Declaration>();
  const sections = Object.entries<{ types?: string }>(readJson('package.json').exports).flatMap(([path, { types }]) => {
    if (!types) return [];
    const exports = [...load(join(built, types)).exports].sort(([one], [other]) => inOrder(one, other));
    const texts = exports.map(([name, address]) => {
      const declaration = resolve(address);
      if (!declaration) return `export { ${address[1]} as ${name} } from '${address[0]}';`;
      const text = reached.has(declaration) ? '' : declaration.text;
      reached.add(declaration);
      return text && name === declaration.name ? text : `${text}\nexport { ${declaration.name} as ${name} };`;
    });
    return `## \`wirechart${path.slice(1)}\`\n\n${block(texts)}`;
  });

  const exportCount = reached.size;
  for (const { uses } of reached) for (const used of uses.map(resolve)) if (used) reached.add(used);
  const hidden = [...reached].slice(exportCount).sort((one, other) => inOrder(one.name, other.name));
  const page = [
    '# API report',
    'Every export of every entry point, from the built declarations. `npm run api` writes this page, and CI fails when it is out of date.',
    ...sections,
    '## Not exported',
    'An app cannot import these, but the exports refer to them, so a change here can break it too.',
    block(hidden.map(({ text }) => text)),
  ];
  return { page: page.join('\n\n'), untyped: [...reached].filter(({ hasAny }) => hasAny).map(({ name }) => name) };
}

const built = mkdtempSync(join(tmpdir(), 'wirechart-api-'));
try {
  const tsc = [join(root, 'node_modules/typescript/bin/tsc'), '-p', join(root, 'scripts/tsconfig.build.json')];
  execFileSync(process.execPath, [...tsc, '--emitDeclarationOnly', '--outDir', `${built}/dist`], { stdio: 'inherit' });
  const { page, untyped } = describe(built);
  const { code } = await format(reportFile, page, readJson('.oxfmtrc.json'));
  const problems = untyped.map((name) => `The public type ${name} holds \`any\`. Use \`unknown\` or a type parameter.`);

  if (!process.argv.includes('--check')) writeFileSync(reportFile, code);
  else if (!existsSync(reportFile) || readFileSync(reportFile, 'utf8') !== code) {
    problems.push('The public API differs from docs/api-report.md. Run `npm run api`, and review what changed.');
  }
  for (const problem of problems) console.error(problem);
  if (problems.length > 0) process.exitCode = 1;
} finally {
  rmSync(built, { recursive: true });
}
