import { fork } from 'node:child_process';
import { once } from 'node:events';
import { withDeadline, type Host, type Outcome } from './host.ts';

export const startNode = async (): Promise<Host> => ({
  version: `Node ${process.versions.node}`,
  async run(order) {
    const child = fork(new URL('node-process.ts', import.meta.url), { execArgv: ['--expose-gc'] });
    const exited = once(child, 'exit');
    try {
      return await withDeadline(
        new Promise<Outcome>((resolve, reject) => {
          child.once('message', resolve).once('exit', (code) => reject(new Error(`Node exited with code ${code}.`)));
          child.send(order);
        }),
      );
    } finally {
      child.kill();
      await exited;
    }
  },
  async close() {},
});
