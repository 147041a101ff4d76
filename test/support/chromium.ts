import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright';

const names = ['chromium', 'chromium-browser', 'google-chrome'];

/** The system's Chromium: the one in `CHROMIUM`, or the first on the path. */
export function launchOptions() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const executablePath =
    process.env.CHROMIUM ?? names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (!executablePath) throw new Error('Chromium is not on the path. Install it, or set CHROMIUM to its location.');
  return {
    executablePath,
    args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'],
  };
}

export function launchChromium(...flags: string[]) {
  const options = launchOptions();
  return chromium.launch({ ...options, args: [...options.args, ...flags] });
}
