import type { Chart } from './chart.ts';
import { requestChart, sessionChart, streamChart } from './layouts.generated.ts';

/** The chart that runs an endpoint or a subject of this kind. */
export function chartFor(kind: string | undefined): Chart {
  if (kind === 'session') return sessionChart;
  return kind === 'stream' ? streamChart : requestChart;
}
