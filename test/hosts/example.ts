import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { release } from '../package/apps.ts';
import { root, run, temporaryFolder } from '../package/workspace.ts';

/** A copy of one of `examples/` outside the checkout, with its packages and the packed library installed. */
export async function installExample(name: string) {
  const folder = temporaryFolder();
  const app = join(folder, name);
  const { tarball } = await release(join(folder, 'library'));
  cpSync(join(root, 'examples', name), app, { recursive: true });
  await run(app, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', '--ignore-scripts', tarball);
  return app;
}
