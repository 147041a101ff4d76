import type { Page } from 'playwright';
import { launchChromium } from '../../support/chromium.ts';
import type { Sampler } from '../work/sampler.ts';
import { v8Flags, samplingInterval, scriptName, withDeadline, type Host, type Order, type Runner } from './host.ts';

declare const bench: { sampler: Sampler };

async function startIn(page: Page, { code, job, profile }: Order): Promise<Runner> {
  const failed = new Promise<never>((_, reject) => page.on('pageerror', reject));
  const guarded = <Value>(work: Promise<Value>): Promise<Value> => withDeadline(Promise.race([work, failed]));
  await page.goto(job.baseUrl);
  const session = await page.context().newCDPSession(page);
  await session.send('Performance.enable');
  async function metric(wanted: string): Promise<number> {
    const { metrics } = await session.send('Performance.getMetrics');
    return metrics.find(({ name }) => name === wanted)!.value;
  }
  await page.exposeFunction('threadTime', async () => (await metric('ThreadTime')) * 1000);
  await page.addScriptTag({ content: `${code}\n//# sourceURL=${scriptName}` });
  await guarded(page.evaluate((given) => bench.sampler.warmUp(given), job));
  if (profile) {
    await session.send('Profiler.enable');
    await session.send('Profiler.setSamplingInterval', { interval: samplingInterval });
    await session.send('Profiler.start');
  }
  return {
    sample: () => guarded(page.evaluate(() => bench.sampler.sample())),
    async finish() {
      const recorded = profile && (await session.send('Profiler.stop'));
      const outcome = {
        ...(await page.evaluate(() => bench.sampler.findings())),
        origin: (await metric('NavigationStart')) * 1e6,
      };
      await page.close();
      return { ...outcome, ...recorded };
    },
  };
}

export async function startChromium(): Promise<Host> {
  const browser = await launchChromium(`--js-flags=${v8Flags.join(' ')}`);
  return {
    version: `Chromium ${browser.version()}`,
    // Such a page has a context, and so a renderer process, to itself.
    start: async (order) => startIn(await browser.newPage(), order),
    close: () => browser.close(),
  };
}
