import { inBrowser } from '../../../platform/host.ts';

/** In ms. All are 0 on a connection that was open already. */
export interface ConnectionTimings {
  dns?: number;
  /** TCP alone, without TLS. */
  connect?: number;
  tls?: number;
}

// The browser files its entry a moment after the body ends, or never for a request that a custom `fetch` answered.
const longestWait = 100;

/** Starts watching for the browser's Resource Timing entry for `url`. Call the result, once, when the body has ended. */
export function watchConnection(url: string): (() => Promise<ConnectionTimings>) | undefined {
  // Node files entries too, with placeholders for these three.
  if (!inBrowser() || !('PerformanceNavigationTiming' in globalThis || 'WorkerGlobalScope' in globalThis)) {
    return undefined;
  }
  const since = performance.now();
  let settle: (timings: ConnectionTimings) => void;
  const found = new Promise<ConnectionTimings>((resolve) => (settle = resolve));
  const observer = new PerformanceObserver((list) => {
    const entry = list.getEntriesByName(url).find(({ startTime }) => startTime >= since - 1);
    if (entry) settle(timingsOf(entry as PerformanceResourceTiming));
  });
  observer.observe({ type: 'resource' });
  return () => {
    const timer = setTimeout(settle, longestWait, {});
    return found.finally(() => {
      clearTimeout(timer);
      observer.disconnect();
    });
  };
}

function timingsOf(entry: PerformanceResourceTiming): ConnectionTimings {
  // Another origin's times are all zero unless it sends `Timing-Allow-Origin`.
  if (!entry.requestStart) return {};
  const secureAt = entry.secureConnectionStart || entry.connectEnd;
  return {
    dns: entry.domainLookupEnd - entry.domainLookupStart,
    connect: Math.max(0, secureAt - entry.connectStart),
    tls: entry.connectEnd - secureAt,
  };
}
