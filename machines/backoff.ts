const firstWait = 1000;
const longestWait = 30_000;

/** The wait after the given failure, counted from 1. It doubles each time, and a random half of it spreads clients out. */
export function backoff(attempt: number): number {
  const ceiling = Math.min(longestWait, firstWait * 2 ** (attempt - 1));
  return Math.round(ceiling * (0.5 + Math.random() / 2));
}
