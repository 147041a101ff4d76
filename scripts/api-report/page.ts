import { exportsOf, resolve, type Address, type Declaration } from './declarations.ts';

export interface Page {
  markdown: string;
  /** All its code, which is one module. */
  code: string;
  declarations: Declaration[];
}

const inOrder = (one: string, other: string): number => one.localeCompare(other, 'en');

/** `entryPoints` has the declaration file of each, by the name under which apps import it. */
export function writePage(entryPoints: [name: string, file: string][]): Page {
  const reached = new Set<Declaration>();
  const exported = entryPoints.map(([entryPoint, file]) => {
    const exports = [...exportsOf(file)].sort(([one], [other]) => inOrder(one, other));
    const texts = exports.map(([name, address]) => {
      const found = resolve(address)!;
      if (Array.isArray(found)) return `export { ${found[1]} as ${name} } from '${found[0]}';`;
      const text = reached.has(found) ? '' : found.text;
      reached.add(found);
      return text && name === found.name ? text : `${text}\nexport { ${found.name} as ${name} };`;
    });
    return { heading: `## \`${entryPoint}\``, texts };
  });

  const exportCount = reached.size;
  const imports = new Set<string>();
  const aliases = new Set<string>();
  function follow(address: Address): void {
    const [found, name] = [resolve(address), address[1]];
    if (Array.isArray(found)) {
      imports.add(`import type { ${found[1] === name ? name : `${found[1]} as ${name}`} } from '${found[0]}';`);
    } else if (found) {
      reached.add(found);
      if (found.name !== name) aliases.add(`type ${name} = ${found.name};`);
    }
  }
  // A set visits what is added while it is being walked.
  for (const { uses } of reached) uses.forEach(follow);
  const parts = [...reached].slice(exportCount).sort((one, other) => inOrder(one.name, other.name));

  const sections = [
    ...exported,
    {
      heading: '## Parts of those types\n\nAn app cannot import these by name, but a change to one changes an export.',
      texts: [...parts.map(({ text }) => text), ...aliases],
    },
    { heading: '## From other packages', texts: [[...imports].sort(inOrder).join('\n')] },
  ];
  const markdown = [
    '# API report',
    'Every export of every entry point, from the built declarations. Each name that they use is defined on this page, or is\n' +
      "a global of TypeScript or the DOM. `// internal` stands for a member that is for the library's own use. Of a chart, programs may\n" +
      'depend on its states alone. `npm run api` writes this page, and CI fails when it is out of date or does not compile.',
    ...sections.map(({ heading, texts }) => `${heading}\n\n\`\`\`ts\n${texts.join('\n\n')}\n\`\`\``),
  ].join('\n\n');
  return { markdown, code: sections.flatMap(({ texts }) => texts).join('\n'), declarations: [...reached] };
}
