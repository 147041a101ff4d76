import type { Page } from 'playwright';
import { launchChromium } from '../../support/chromium.ts';
import type { Sampler } from '../work/sampler.ts';
import { samplingInterval, scriptName, withDeadline, type Host, type Order, type Outcome } from './host.ts';

declare const bench: { sampler: Sampler };

async function runIn(page: Page, { code, job, profile }: Order): Promise<Outcome> {
  await page.goto(job.baseUrl);
  await page.addScriptTag({ content: `${code}\n//# sourceURL=${scriptName}` });
  await page.evaluate((given) => bench.sampler.warmUp(given), job);
  const measure = () => page.evaluate((given) => bench.sampler.measure(given), job);
  if (!profile) return { ...(await measure()), origin: 0 };

  const session = await page.context().newCDPSession(page);
  await session.send('Performance.enable');
  const { metrics } = await session.send('Performance.getMetrics');
  const origin = metrics.find(({ name }) => name === 'NavigationStart')!.value * 1e6;
  await session.send('Profiler.enable');
  await session.send('Profiler.setSamplingInterval', { interval: samplingInterval });
  await session.send('Profiler.start');
  return { ...(await measure()), ...(await session.send('Profiler.stop')), origin };
}

export async function startChromium(): Promise<Host> {
  const browser = await launchChromium();
  return {
    version: `Chromium ${browser.version()}`,
    async run(order) {
      // Such a page has a context, and so a renderer process, to itself.
      const page = await browser.newPage();
      const failed = new Promise<never>((_, reject) => page.on('pageerror', reject));
      return withDeadline(Promise.race([runIn(page, order), failed])).finally(() => page.close());
    },
    close: () => browser.close(),
  };
}
