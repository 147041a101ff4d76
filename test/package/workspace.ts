import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { afterAll } from 'vitest';

export const root = join(import.meta.dirname, '../..');

/** A new folder outside the checkout, which is removed after the file's tests. */
export function temporaryFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'wirechart-')));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function writeFiles(folder: string, files: Record<string, string | object>) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
  }
}

export const lendPackages = (folder: string) =>
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');

/** A user's shell: without the checkout's tools on the path, or what npm, git hooks and vitest have set. */
export const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) =>
        !/^(npm_(package_|lifecycle_|config_local_prefix)|NODE_(ENV|PATH)$|VITEST|GIT_(DIR|INDEX))/.test(name),
    ),
  ),
  PATH: process.env.PATH?.replace(new RegExp(`[^${delimiter}]*node_modules.\\.bin${delimiter}`, 'g'), ''),
  NO_COLOR: '1',
};

export const attempt = (cwd: string, command: string, ...args: string[]) =>
  new Promise<{ ok: boolean; stdout: string; output: string }>((resolve) => {
    execFile(command, args, { cwd, env, timeout: 540_000, maxBuffer: 2 ** 26 }, (error, stdout, stderr) =>
      resolve({ ok: !error, stdout, output: stdout + (error?.message ?? stderr) }),
    );
  });

/** Gives what the command printed, or throws it if the command failed. */
export async function run(cwd: string, command: string, ...args: string[]) {
  const { ok, stdout, output } = await attempt(cwd, command, ...args);
  if (!ok) throw new Error(output);
  return stdout;
}

/** The errors of the compiler that is installed in `home`, each with its explanation. */
export async function typeErrors(home: string, cwd: string, project: string) {
  const tsc = join(home, 'node_modules/typescript/bin/tsc');
  const { ok, stdout, output } = await attempt(cwd, process.execPath, tsc, '--pretty', 'false', '-p', project);
  return ok ? [] : (stdout || output).trim().split(/\n(?! )/);
}
