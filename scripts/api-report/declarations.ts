// Reads the built declaration files: what each declares, imports and exports.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseSync, Visitor, type Comment, type ESTree } from 'vite';

/** A name in a declaration file, or in a package. */
export type Address = [file: string, name: string];

export interface Declaration {
  name: string;
  /** Without comments, and without the members that are marked `@internal`. */
  text: string;
  hasAny: boolean;
  uses: Address[];
}

interface Module {
  declarations: Map<string, Declaration>;
  imports: Map<string, Address>;
  exports: Map<string, Address>;
}

interface SourceFile {
  path: string;
  program: ESTree.Program;
  comments: Comment[];
  /** The text with spaces in place of its comments. */
  bare: string;
}

type Span = Pick<ESTree.Node, 'start' | 'end'>;

const nameOf = (node: ESTree.ModuleExportName): string => ('name' in node ? node.name : node.value);
const locate = (from: string, specifier: string): string =>
  specifier.startsWith('.') ? join(dirname(from), specifier.replace(/\.[jt]sx?$/, '.d.ts')) : specifier;
const isInside = (inner: Span, outer: Span): boolean => inner.start >= outer.start && inner.end <= outer.end;

/** What a statement refers to, and whether it says `any`. */
function inspect({ path, program }: SourceFile, statement: ESTree.Node, leftOut: Span[]) {
  const references: (Span & { address: Address })[] = [];
  const parameters: (Span & { name: string })[] = [];
  let hasAny = false;

  function use(node: ESTree.Node | null, file = path): void {
    if (node?.type === 'Identifier') references.push({ start: node.start, end: node.end, address: [file, node.name] });
    else if (node?.type === 'TSQualifiedName') use(node.left, file);
  }
  function noteParameters({ typeParameters, start, end }: Span & Pick<ESTree.Class, 'typeParameters'>): void {
    for (const { name } of typeParameters?.params ?? []) parameters.push({ name: name.name, start, end });
  }
  new Visitor({
    TSAnyKeyword: () => void (hasAny = true),
    TSTypeReference: ({ typeName }) => use(typeName),
    TSTypeQuery: ({ exprName }) => use(exprName),
    TSImportType: ({ qualifier, source }) => use(qualifier, locate(path, source.value)),
    TSInterfaceHeritage: ({ expression }) => use(expression),
    TSClassImplements: ({ expression }) => use(expression),
    ClassDeclaration: ({ superClass }) => use(superClass),
    TSPropertySignature: ({ computed, key }) => use(computed ? key : null),
    TSInterfaceDeclaration: noteParameters,
    TSTypeAliasDeclaration: noteParameters,
    TSDeclareFunction: noteParameters,
    TSFunctionType: noteParameters,
    TSMethodSignature: noteParameters,
    TSInferType: ({ typeParameter, start }) =>
      void parameters.push({ name: typeParameter.name.name, start, end: statement.end }),
  }).visit({ ...program, body: [statement as ESTree.Statement] });

  const uses = references
    .filter((reference) => !leftOut.some((span) => isInside(reference, span)))
    .filter((reference) => !parameters.some((each) => each.name === reference.address[1] && isInside(reference, each)));
  return { hasAny, uses: uses.map(({ address }) => address) };
}

function internalMembers({ comments, bare }: SourceFile, node: ESTree.Node): Span[] {
  const marks = comments.filter(({ value }) => value.includes('@internal'));
  const members: Span[] = node.type === 'TSInterfaceDeclaration' ? node.body.body : [];
  return members.filter(({ start }) => marks.some(({ end }) => end <= start && !bare.slice(end, start).trim()));
}

/** Of a chart's long inferred type, programs may depend on the names of its states alone. */
function describeChart({ bare }: SourceFile, node: ESTree.Node, name: string): Declaration | undefined {
  const type = node.type === 'VariableDeclaration' && node.declarations[0]?.id.typeAnnotation?.typeAnnotation;
  if (!type || type.type !== 'TSImportType' || type.qualifier?.type !== 'Identifier') return undefined;
  const stateValue = type.qualifier.name === 'StateMachine' && type.typeArguments?.params[7];
  if (!stateValue) return undefined;
  const states = [...new Set(bare.slice(stateValue.start, stateValue.end).match(/[\w-]+/g))].sort();
  const text = `// States: ${states.join(', ')}\ndeclare const ${name}: AnyStateMachine;`;
  return { name, text, hasAny: false, uses: [['xstate', 'AnyStateMachine']] };
}

function describe(file: SourceFile, node: ESTree.Node): Declaration {
  const id = node.type === 'VariableDeclaration' ? node.declarations[0]?.id : 'id' in node && node.id;
  if (!id || id.type !== 'Identifier') throw new Error(`${file.path}: the report cannot describe a ${node.type}.`);
  const leftOut = internalMembers(file, node);
  const text = leftOut
    .reduceRight(
      (rest, { start, end }) => `${rest.slice(0, start)}// internal\n${rest.slice(end)}`,
      file.bare.slice(0, node.end),
    )
    .slice(node.start)
    .replace(/import\([^)]*\)\.|^\s*\n/gm, '');
  return describeChart(file, node, id.name) ?? { name: id.name, text, ...inspect(file, node, leftOut) };
}

function parse(path: string): Module {
  const source = readFileSync(path, 'utf8');
  const { program, comments } = parseSync(path, source);
  const bare = comments.reduce((text, { start, end }) => text.slice(0, start).padEnd(end) + text.slice(end), source);
  const module: Module = { declarations: new Map(), imports: new Map(), exports: new Map() };

  function declare(node: ESTree.Node): string {
    const { name, text, hasAny, uses } = describe({ path, program, comments, bare }, node);
    // Overloads, and a type and a value of one name, are one entry.
    const earlier = module.declarations.get(name);
    module.declarations.set(name, {
      name,
      text: earlier ? `${earlier.text}\n${text}` : text,
      hasAny: hasAny || !!earlier?.hasAny,
      uses: [...(earlier?.uses ?? []), ...uses],
    });
    return name;
  }

  for (const node of program.body) {
    if (node.type === 'ImportDeclaration') {
      for (const specifier of node.specifiers) {
        const name = 'imported' in specifier ? nameOf(specifier.imported) : 'default';
        module.imports.set(specifier.local.name, [locate(path, node.source.value), name]);
      }
    } else if (node.type === 'ExportAllDeclaration') {
      for (const [name, address] of exportsOf(locate(path, node.source.value))) module.exports.set(name, address);
    } else if (node.type === 'ExportNamedDeclaration') {
      const from = node.source ? locate(path, node.source.value) : path;
      for (const { local, exported } of node.specifiers) module.exports.set(nameOf(exported), [from, nameOf(local)]);
      const name = node.declaration && declare(node.declaration);
      if (name) module.exports.set(name, [path, name]);
    } else if (node.type !== 'ExpressionStatement') declare(node);
  }
  return module;
}

const modules = new Map<string, Module>();

function load(path: string): Module {
  if (!modules.has(path)) modules.set(path, parse(path));
  return modules.get(path)!;
}

export const exportsOf = (path: string): Module['exports'] => load(path).exports;

/** Gives the name's declaration, or its address in another package. Gives nothing for a global. */
export function resolve([file, name]: Address): Declaration | Address | undefined {
  if (!file.endsWith('.d.ts')) return [file, name];
  const { declarations, imports, exports } = load(file);
  const elsewhere = imports.get(name) ?? exports.get(name);
  return declarations.get(name) ?? (elsewhere && resolve(elsewhere));
}
