/** The samples of one library: a list for each of its processes, in the order of their turns. */
export type Samples = number[][];

export function quantile(values: number[], share: number): number {
  const sorted = values.toSorted((one, other) => one - other);
  const place = (sorted.length - 1) * share;
  const below = sorted[Math.floor(place)]!;
  return below + (sorted[Math.ceil(place)]! - below) * (place % 1);
}

export const median = (samples: Samples): number => quantile(samples.flat(), 0.5);

export interface Ratio {
  value: number;
  /** The ends of its 95% confidence interval. */
  low: number;
  high: number;
}

const resamplings = 2000;

/**
 * The median of one library's sample over the other's in the same turn, in which both met the same machine. The interval
 * is a bootstrap that draws processes, since each compiles the code in its own way, and then turns within them.
 */
export function ratioOf(own: Samples, other: Samples): Ratio {
  const byProcess = own.map((turns, round) => {
    const others = other[round]!;
    return turns.slice(0, others.length).map((value, turn) => value / others[turn]!);
  });
  let seed = 1;
  const draw = <Item>(items: Item[]): Item[] =>
    items.map(() => items[(seed = (seed * 48_271) % 2_147_483_647) % items.length]!);
  const medians = Array.from({ length: resamplings }, () => median(draw(byProcess).map(draw)));
  return { value: median(byProcess), low: quantile(medians, 0.025), high: quantile(medians, 0.975) };
}
