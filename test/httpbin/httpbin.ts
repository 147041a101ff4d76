import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';

/** Starts Debian's python3-httpbin on a port that the system picks. */
export async function startHttpbin() {
  const python = process.env.HTTPBIN_PYTHON ?? '/usr/bin/python3';
  const child = spawn(python, ['-m', 'httpbin.core', '--host', '127.0.0.1', '--port', '0'], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const url = await new Promise<string>((resolve, reject) => {
    const lines: string[] = [];
    const fail = () => reject(new Error(`httpbin did not start. Install python3-httpbin.\n${lines.join('\n')}`));
    child.on('error', fail).on('close', fail);
    createInterface(child.stderr).on('line', (line) => {
      lines.push(line);
      const address = /Running on (http:\/\/[\d.:]+)/.exec(line)?.[1];
      if (address) resolve(address);
    });
  });
  return { url, stop: () => (child.kill() ? once(child, 'exit') : undefined) };
}
