import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, vi } from 'vitest';
import { runCommand } from '../../src/openapi/command.ts';
import { lendPackages, root, temporaryFolder, typeErrors, writeFiles } from '../package/workspace.ts';

export const folder = temporaryFolder();
lendPackages(folder);
writeFiles(folder, { 'package.json': { type: 'module' } });
let count = 0;

/** Runs `wirechart` in this process, and gives what it printed. */
export function wirechart(...args: string[]) {
  const lines: string[] = [];
  const spies = (['log', 'warn', 'error'] as const).map((name) =>
    vi.spyOn(console, name).mockImplementation((line) => lines.push(line)),
  );
  try {
    return { exitCode: runCommand(args), lines, printed: lines.join('\n') };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

/** Runs the command on a file, or on a spec that is written to one first. */
export function attempt(spec: string | object, ...options: string[]) {
  const name = `api-${++count}`;
  if (typeof spec !== 'string') writeFiles(folder, { [`${name}.json`]: spec });
  const file = join(folder, `${name}.ts`);
  const result = wirechart(
    'openapi',
    typeof spec === 'string' ? spec : join(folder, `${name}.json`),
    '--out',
    file,
    ...options,
  );
  return { ...result, file, name, code: existsSync(file) ? readFileSync(file, 'utf8') : '' };
}

/** The same, for a spec that must generate. `load` imports the result. */
export function generate(spec: string | object, ...options: string[]) {
  const result = attempt(spec, ...options);
  expect(result.exitCode, result.printed).toBe(0);
  return { ...result, load: (): Promise<any> => import(/* @vite-ignore */ result.file) };
}

/** The compiler's errors for these files, under `strict` and the other checks that a new Vite app has. */
export function compile(files: string[]) {
  const compilerOptions = { noUnusedLocals: true, noUnusedParameters: true, isolatedModules: true };
  writeFiles(folder, {
    'tsconfig.json': { extends: join(root, 'tsconfig.json'), compilerOptions, include: [], files },
  });
  return typeErrors(root, folder, '.');
}

export const specOf = (paths: object, rest: object = {}) => ({
  openapi: '3.1.0',
  info: { title: 'Test', version: '1' },
  paths,
  ...rest,
});
export const json = (schema: unknown) => ({ content: { 'application/json': { schema } } });
export const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
export const modes = [[], ['--zod']];
