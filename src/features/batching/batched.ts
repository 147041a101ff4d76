import type { Batch, Definition, Endpoint, Extension } from '../../endpoint/endpoint.ts';
import { checkNames } from '../../endpoint/option-names.ts';
import { failure } from '../../errors/request-error.ts';
import type { Host } from '../feature.ts';
import { batching } from './batching.ts';
import type { BatchPlan } from './plan.ts';

export interface BatchOptions<Args, Data, CarrierArgs, Answer> {
  /** The arguments of the one call that stands for all of these. */
  args(this: void, calls: Args[]): CarrierArgs;
  /**
   * One call's part of the answer. For a query, `undefined` fails that call alone, and so does a throw for any call.
   * A write without it gets its item of a list that has one for each, or else the whole answer.
   */
  pick?(this: void, answer: Answer, call: Args, index: number): Data | undefined;
  /** The most calls in one batch. Default: 100. */
  max?: number;
  /** The longest URL of a batch, not counting the client's own `query` or a token. Default: 2000. */
  maxUrlLength?: number;
}

/** The value for an endpoint's `batch` option: its calls go out together, as one call of `carrier`. */
export function batched<Args, Data, CarrierArgs, Answer>(
  carrier: Endpoint<CarrierArgs, Answer>,
  options: BatchOptions<Args, NoInfer<Data>, NoInfer<CarrierArgs>, Answer>,
): Batch<Args, Data>;
export function batched(endpoint: Endpoint, options: BatchOptions<never, unknown, unknown, unknown>): Batch {
  const carrier = endpoint as Definition | undefined;
  if (carrier?.kind !== 'query' && carrier?.kind !== 'mutation') {
    throw failure('batched', 'request', 'pass the query or mutation that takes many calls at once, then its options.');
  }
  const refuse = (reason: string): never => {
    throw failure(carrier.name, 'request', reason);
  };
  const { args, pick, max = 100, maxUrlLength = 2000 } = options ?? {};
  if (typeof args !== 'function') refuse('a batch needs `args`, which makes its arguments from the calls.');
  checkNames(carrier.name, options, ['args', 'pick', 'max', 'maxUrlLength']);
  if (!(max >= 1 && maxUrlLength >= 1)) refuse("a batch's max and maxUrlLength must be 1 or more.");
  if (carrier.declaration.durable || carrier.declaration.batch) {
    refuse('a `durable` or batched endpoint cannot carry a batch.');
  }

  const plan = { carrier, args, pick, max, maxUrlLength } as BatchPlan;
  const extension: Extension = { '~install': (host: Host) => host.use(batching) };
  return { ...plan, ...extension } as unknown as Batch;
}
