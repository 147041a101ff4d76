import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { v8Flags, withDeadline, type Host, type Outcome } from './host.ts';

/** Sends a message to node-process.ts, and gives its answer. */
function ask<Answer>(child: ChildProcess, message: object | string): Promise<Answer> {
  return withDeadline(
    new Promise((resolve, reject) => {
      const onExit = (code: number | null): void => reject(new Error(`Node exited with code ${code}.`));
      child.once('exit', onExit).once('message', (answer) => {
        child.off('exit', onExit);
        resolve(answer as Answer);
      });
      child.send(message);
    }),
  );
}

export async function startNode(): Promise<Host> {
  const children = new Set<ChildProcess>();
  async function end(child: ChildProcess): Promise<void> {
    children.delete(child);
    if (child.kill()) await once(child, 'exit');
  }

  return {
    version: `Node ${process.versions.node}`,
    async start(order) {
      const child = fork(new URL('node-process.ts', import.meta.url), { execArgv: ['--expose-gc', ...v8Flags] });
      children.add(child);
      await ask(child, order);
      return {
        sample: () => ask(child, 'sample'),
        finish: () => ask<Outcome>(child, 'finish').finally(() => end(child)),
      };
    },
    async close() {
      await Promise.all([...children].map(end));
    },
  };
}
