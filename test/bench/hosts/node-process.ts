import { once } from 'node:events';
import { Session } from 'node:inspector/promises';
import { runInThisContext } from 'node:vm';
import type { Sampler } from '../work/sampler.ts';
import { samplingInterval, scriptName, type Order, type Outcome } from './host.ts';

const [{ code, job, profile }] = (await once(process, 'message')) as [Order];

if (job.workload !== 'overHttp') {
  // Only the page comes from happy-dom. Timers, `Request` and `Response` stay Node's.
  const { Window } = await import('happy-dom');
  const window = new Window({ url: job.baseUrl });
  Object.assign(globalThis, {
    window,
    document: window.document,
    location: window.location,
    requestAnimationFrame: window.requestAnimationFrame.bind(window),
    cancelAnimationFrame: window.cancelAnimationFrame.bind(window),
  });
}

function threadTime(): number {
  const { user, system } = process.threadCpuUsage();
  return (user + system) / 1000;
}
Object.assign(globalThis, { threadTime });

const sampler: Sampler = runInThisContext(`${code}\nbench.sampler`, scriptName);
await sampler.warmUp(job);

const session = new Session();
if (profile) {
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.setSamplingInterval', { interval: samplingInterval });
  await session.post('Profiler.start');
}
async function finish(): Promise<Outcome> {
  return {
    ...sampler.findings(),
    ...(profile && (await session.post('Profiler.stop'))),
    origin: Number(process.hrtime.bigint()) / 1000 - performance.now() * 1000,
  };
}
process.on('message', async (message) => process.send!(await (message === 'sample' ? sampler.sample() : finish())));
process.send!('ready');
