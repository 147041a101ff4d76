import type { Definition } from '../../endpoint/endpoint.ts';
import type { Args } from '../../endpoint/http-options.ts';
import type { Target } from '../../endpoint/target.ts';
import { refuseAsync } from '../../errors/reporter.ts';
import { fieldsOf } from '../../sources/http/build/fields.ts';
import { encodePairs } from '../../sources/http/build/pairs.ts';
import { expandPath } from '../../sources/http/build/path.ts';
import type { Host } from '../feature.ts';

/** What `batched()` makes. */
export interface BatchPlan {
  /** The endpoint whose one call carries the batch. */
  carrier: Definition;
  args(this: void, calls: Args[]): unknown;
  pick?: ((this: void, answer: unknown, call: Args, index: number) => unknown) | undefined;
  max: number;
  maxUrlLength: number;
}

/** A call that names its own URL goes by itself. */
export function planOf({ settings, args }: Target): BatchPlan | undefined {
  return args.url === undefined ? (settings.batch as BatchPlan | undefined) : undefined;
}

/** The carrier's call that stands for these. Throws what the app's `args` throws. */
export function carrierFor({ endpoints }: Host, plan: BatchPlan, calls: Args[], baseUrl: string | undefined): Target {
  const args = plan.args(calls);
  refuseAsync(args, "a batch's `args`");
  return endpoints.resolve(plan.carrier, args, undefined, baseUrl);
}

function urlLengthOf({ endpoint: { route }, args, settings, baseUrl = '' }: Target): number {
  if (!route) return 0;
  const query = encodePairs(fieldsOf(args.query), { listStyle: settings.listStyle, styles: settings.styles?.query });
  return `${baseUrl}/${args.url ?? expandPath(route.template, args.path, true)}?${query.join('&')}`.length;
}

/** How many of these calls, from the first, go into one batch. It is at least one. */
export function countThatFits(host: Host, plan: BatchPlan, calls: Args[], baseUrl: string | undefined): number {
  let count = Math.min(calls.length, Math.floor(plan.max));
  try {
    while (count > 1) {
      const length = urlLengthOf(carrierFor(host, plan, calls.slice(0, count), baseUrl));
      if (length <= plan.maxUrlLength) break;
      count = Math.floor((count * plan.maxUrlLength) / length);
    }
  } catch {
    // The URL cannot be made from these arguments as they are. If that is a fault, sending the batch says so.
  }
  return Math.max(1, count);
}
