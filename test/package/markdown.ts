import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './workspace.ts';

export interface Example {
  language: 'ts' | 'tsx';
  code: string;
  /** The line of the page that holds the opening fence. */
  line: number;
}

const fence = /^( *)(`{3,})(\w*).*\n([^]*?)^\1\2$/gm;

export const readPage = (page: string) => readFileSync(join(root, page), 'utf8').replaceAll('\r\n', '\n');
const lineAt = (text: string, index: number) => text.slice(0, index).split('\n').length;
const withoutBlocks = (text: string) => text.replace(fence, (block) => block.replace(/.+/g, ''));

export function examplesIn(text: string): Example[] {
  return [...text.matchAll(fence)].flatMap(({ 3: language, 4: code = '', index }) =>
    language === 'ts' || language === 'tsx' ? { language, code, line: lineAt(text, index) } : [],
  );
}

/** The README's first `ts` block and its first `tsx` block, under the names by which they know each other. */
export function readmeFiles() {
  const examples = examplesIn(readPage('README.md'));
  const [api, app] = ['ts', 'tsx'].map((wanted) => examples.find(({ language }) => language === wanted));
  if (!api || !app) throw new Error('README.md needs a ts block (api.ts) and a tsx block (App.tsx).');
  return { 'api.ts': api, 'App.tsx': app };
}

/** The targets of links and images, in Markdown or HTML, that have no scheme. */
export function relativeLinksIn(text: string) {
  const prose = withoutBlocks(text).replace(/`[^`\n]*`/g, '');
  return [...prose.matchAll(/(?:\]\(|^\[[^\]^]+\]: +|\b(?:src|srcset|href)=")([^\s)"]+)/gm)]
    .map(({ 1: target = '', index }) => ({ target, line: lineAt(prose, index) }))
    .filter(({ target }) => !/^([a-z]+:|\/\/)/i.test(target));
}

/** The fragments that GitHub gives the page's headings. */
export function anchorsIn(text: string) {
  return [...withoutBlocks(text).matchAll(/^#+ (.+)/gm)].map(({ 1: heading = '' }) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
}
