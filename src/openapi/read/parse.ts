import { isAlias, isCollection, isNode, isPair, LineCounter, parseDocument, type Node } from 'yaml';
import { Problem } from './problem.ts';

/** How many values the aliases of one file may stand for. A real spec has far fewer. */
const mostAliasedValues = 1_000_000;

/** Reads JSON or YAML, whatever the file is called. */
export function parseText(file: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // JSON is YAML too, and that parser says on which line a mistake is.
    return parseYaml(file, /^\s*(\{|\/[/*])/.test(text) ? withoutComments(text) : text);
  }
}

/** Editors allow comments in JSON. Each becomes blank, so that lines and columns stay as they are. */
function withoutComments(json: string): string {
  return json.replace(
    /("(?:[^"\\\n]|\\.)*")|(?<=^|[\s,])\/(?:\/.*|\*[^]*?\*\/)/g,
    (found, text) => text ?? found.replace(/./g, ' '),
  );
}

function parseYaml(file: string, text: string): unknown {
  const lineCounter = new LineCounter();
  function refuse(offset: number, reason: string): never {
    const { line, col } = lineCounter.linePos(offset);
    throw new Problem(`${file}:${line}:${col}: ${reason}`);
  }
  const document = parseDocument(text, { lineCounter, merge: true, prettyErrors: false, logLevel: 'silent' });
  const [error] = document.errors;
  if (error) refuse(error.pos[0], `this is not valid JSON or YAML. ${error.message}`);
  checkAliases(document.contents, refuse);
  try {
    // The parser's own limit would refuse a spec that uses one anchor a hundred times.
    return document.toJS({ maxAliasCount: -1 });
  } catch (thrown) {
    throw new Problem(`${file}: this is not valid YAML. ${(thrown as Error).message}`);
  }
}

/** Aliases of aliases can make a small file stand for billions of values, or for itself. */
function checkAliases(root: Node | null, refuse: (offset: number, reason: string) => never): void {
  /** By anchor. It is infinite while the anchor's node is still being counted. */
  const sizes = new Map<string, number>();
  let aliased = 0;

  function count(node: unknown): number {
    if (isPair(node)) return count(node.key) + count(node.value);
    if (isAlias(node)) {
      const size = sizes.get(node.source);
      const [offset = 0] = node.range ?? [];
      if (size === undefined) refuse(offset, `the alias *${node.source} has no anchor before it.`);
      if (size === Infinity) refuse(offset, `the alias *${node.source} is inside its own anchor. Use $ref.`);
      aliased += size;
      if (aliased > mostAliasedValues) {
        refuse(offset, `the aliases multiply to over ${mostAliasedValues} values. Use $ref.`);
      }
      return size;
    }
    if (!isNode(node)) return 0;
    if (node.anchor) sizes.set(node.anchor, Infinity);
    const size = isCollection(node) ? node.items.reduce<number>((sum, item) => sum + count(item), 1) : 1;
    if (node.anchor) sizes.set(node.anchor, size);
    return size;
  }
  count(root);
}
