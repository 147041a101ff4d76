import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { root } from './workspace.ts';

export interface Block {
  language: string;
  code: string;
  /** The line of the page that holds the opening fence. */
  line: number;
  /** The file that a comment on its first line names. */
  file: string | undefined;
}

const fence = /^( *)(`{3,})(\w*).*\n([^]*?)^\1\2$/gm;

export const readPage = (page: string) => readFileSync(join(root, page), 'utf8').replaceAll('\r\n', '\n');
const lineAt = (text: string, index: number) => text.slice(0, index).split('\n').length;
const withoutBlocks = (text: string) => text.replace(fence, (block) => block.replace(/.+/g, ''));

export function blocksIn(text: string): Block[] {
  return [...text.matchAll(fence)].map(({ 3: language = '', 4: code = '', index }) => ({
    language,
    code,
    line: lineAt(text, index),
    file: /^(?:\/\/|#) ([\w./-]*\.\w+)\n/.exec(code)?.[1],
  }));
}

export const examplesIn = (text: string) => blocksIn(text).filter(({ language }) => /^tsx?$/.test(language));

/** The code of the blocks that name a file, by that name. A later block replaces an earlier one. */
export const filesIn = (text: string): Record<string, string> =>
  Object.fromEntries(blocksIn(text).flatMap(({ file, code }) => (file ? [[file, code]] : [])));

/** The targets of links and images, in Markdown or HTML, that have no scheme. */
function relativeLinksIn(text: string) {
  const prose = withoutBlocks(text).replace(/`[^`\n]*`/g, '');
  return [...prose.matchAll(/(?:\]\(|^\[[^\]^]+\]: +|\b(?:src|srcset|href)=")([^\s)"]+)/gm)]
    .map(({ 1: target = '', index }) => ({ target, line: lineAt(prose, index) }))
    .filter(({ target }) => !/^([a-z]+:|\/\/)/i.test(target));
}

/** The fragments that GitHub gives the page's headings. */
function anchorsIn(text: string) {
  return [...withoutBlocks(text).matchAll(/^#+ (.+)/gm)].map(({ 1: heading = '' }) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
}

/** The links of a page that lead to no file in `folder`, or to no heading in that file. */
export function brokenLinks(folder: string, page: string, text: string) {
  const broken = relativeLinksIn(text).filter(({ target }) => {
    const [path, fragment] = decodeURI(target).split('#');
    const file = join(folder, path ? join(dirname(page), path) : page);
    if (!existsSync(file)) return true;
    return fragment && file.endsWith('.md') && !anchorsIn(readFileSync(file, 'utf8')).includes(fragment);
  });
  return broken.map(({ target, line }) => `${page}:${line}: ${target}`);
}
