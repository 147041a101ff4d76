// Lays the machines out, for the inspector and for the docs. With --check it only says what is out of date.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { createElement } from 'react';
import { renderToStaticMarkup } from 'react-dom/server';
import { runnerImport } from 'vite';
import { requestMachine, sessionMachine, streamMachine } from '../machines/index.ts';
import { drawingStyles, palette } from '../src/inspector/chart/styles.ts';
import { bestLayout } from './charts/layout.ts';

const inProject = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));
// Node does not read JSX.
const { module: drawing } = await runnerImport<typeof import('../src/inspector/chart/drawing.tsx')>(
  inProject('src/inspector/chart/drawing.tsx'),
);
const css = `.drawing {${palette}}${drawingStyles}`;
const charts = [await bestLayout(requestMachine), await bestLayout(sessionMachine), await bestLayout(streamMachine)];

const files = {
  'src/inspector/chart/layouts.generated.ts': [
    '// Written by `npm run charts` from machines/. Do not edit.',
    "import type { Chart } from './chart.ts';",
    ...charts.map(
      (chart) =>
        `export const ${chart.name}Chart: Chart = ${JSON.stringify(chart).replace(/\{"(path|source)"/g, '\n  $&')};`,
    ),
  ].join('\n'),
  ...Object.fromEntries(
    charts.map((chart) => [
      `docs/images/${chart.name}-chart.svg`,
      renderToStaticMarkup(createElement(drawing.Drawing, { chart, css })),
    ]),
  ),
};

for (const [path, text] of Object.entries(files)) {
  const file = inProject(path);
  if (existsSync(file) && readFileSync(file, 'utf8') === `${text}\n`) continue;
  if (process.argv.includes('--check')) {
    console.error(`${path} is out of date. Run \`npm run charts\`.`);
    process.exitCode = 1;
  } else writeFileSync(file, `${text}\n`);
}
