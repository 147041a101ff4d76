import { expect, test } from 'vitest';
import { readPage } from '../package/markdown.ts';
import { attempt } from '../package/workspace.ts';
import { installExample } from './example.ts';

const app = await installExample('jest');
const script: string = JSON.parse(readPage('examples/jest/package.json')).scripts.test;
const [, moduleFlag, jest] = script.split(' ') as [string, string, string];

test.each([
  ['with the scripted transport and with MSW', [moduleFlag, jest], 2],
  ['through Babel alone, with the scripted transport', [jest, '--config=babel-only.config.js', 'scripted'], 1],
])('component tests pass %s, and log nothing', async (_, command, count) => {
  const { ok, output } = await attempt(app, process.execPath, ...command);
  expect(ok ? '' : output).toBe('');
  expect(output).toContain(`Tests:       ${count} passed`);
  expect(output).not.toContain('console.');
});

test('the docs give those lines', () => {
  const lines = [script, ...['jest', 'babel-only'].map((name) => readPage(`examples/jest/${name}.config.js`))];
  expect(lines.filter((line) => !readPage('docs/hosts/jest.md').includes(line))).toEqual([]);
});

test('plain jsdom gives an error that names what is missing and the line that adds it', async () => {
  const { output } = await attempt(app, process.execPath, moduleFlag, jest, '--env=jsdom', 'scripted');
  expect(output).toMatch(/Wirechart needs Request and TextEncoder.*testEnvironment: 'jest-fixed-jsdom'/);
});
