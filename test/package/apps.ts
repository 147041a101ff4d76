import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { lendPackages, root, run, writeFiles } from './workspace.ts';

/** A repository and a tarball of the working tree. A copy is packed, so that no stale `dist` can get in. */
export async function release(folder: string) {
  const listing = await run(root, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const file of listing.split('\0')) {
    if (file && existsSync(join(root, file))) cpSync(join(root, file), join(folder, file));
  }
  const settings = ['user.name=test', 'user.email=test@example.invalid', 'commit.gpgsign=false'];
  const git = (...args: string[]) => run(folder, 'git', ...settings.flatMap((setting) => ['-c', setting]), ...args);
  await git('init');
  await git('add', '.');
  await git('commit', '--message', 'Release');

  lendPackages(folder);
  const packed = (await run(folder, 'npm', 'pack')).trim().split('\n').at(-1)!;
  return { tarball: join(folder, packed), git: `git+${pathToFileURL(folder).href}` };
}

const install = (app: string, packages: string[]) =>
  run(app, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...packages);

export async function createApp(app: string, packages: string[]) {
  // The `node` package fetches its binary in an install script.
  writeFiles(app, { 'package.json': { private: true, type: 'module', allowScripts: { node: true } } });
  await install(app, packages);
}

/** Starts from a copy of another app, because an install from git builds the library and takes a minute. */
export async function extendApp(original: string, app: string, packages: string[]) {
  cpSync(original, app, { recursive: true, verbatimSymlinks: true });
  await install(app, packages);
}

/** A module that imports each of these entry points, and a strict project around it that checks declaration files. */
export const typedProject = (entryPoints: string[], files: string[], compilerOptions: object) => ({
  'entries.ts': entryPoints.map((name, index) => `export * as entry${index} from '${name}';`).join('\n'),
  'tsconfig.json': {
    files: ['entries.ts', ...files],
    compilerOptions: {
      target: 'es2022',
      types: [],
      strict: true,
      skipLibCheck: false,
      allowImportingTsExtensions: true,
      // An app that is itself a library must be able to name the types of its endpoints.
      declaration: true,
      noEmit: true,
      ...compilerOptions,
    },
  },
});
