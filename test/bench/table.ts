import { hosts, libraries, peers, rows, type HostName, type LibraryName, type Row, type Target } from './rows.ts';
import { median, ratioOf, type Ratio, type Samples } from './statistics.ts';

/** One row in one host. */
export interface Result {
  row: Row;
  host: HostName;
  samples: Partial<Record<LibraryName, Samples>>;
  notes: Set<string>;
}

const rounded = (value: number): string => value.toLocaleString('en', { maximumSignificantDigits: 3 });
const asFactor = (value: number): string => value.toFixed(value < 0.095 ? 3 : value < 9.95 ? 2 : 1);

function figure({ workload }: Row, samples: Samples | undefined): string {
  if (!samples) return '–';
  const value = median(samples);
  if (workload === 'heapPerEntry') return `${rounded(value)} B`;
  if (workload === 'durableText') return `${rounded(value / 1000)} kB`;
  return value < 1 ? `${rounded(value * 1000)} µs` : `${rounded(value)} ms`;
}

function baseline(
  { of }: Target,
  { host, samples }: Result,
  all: Result[],
): [name: string, samples: Samples | undefined] {
  if (typeof of === 'object') {
    const other = all.find((result) => result.row.name === of.row && result.host === host);
    return [
      `our own at ${rows.find(({ name }) => name === of.row)?.count.toLocaleString('en')}`,
      other?.samples.wirechart,
    ];
  }
  if (of !== 'fastest') return [libraries[of], samples[of]];
  const measured = peers.flatMap((peer) => (samples[peer] ? [samples[peer]] : []));
  return ['the fastest peer', measured.sort((one, other) => median(one) - median(other))[0]];
}

function judge({ low, high }: Ratio, most: number): string {
  if (high <= most) return 'met';
  return low > most ? '**missed**' : 'too close to tell';
}

export const markdownRow = (cells: string[]): string => `| ${cells.join(' | ')} |`;
const markdownTable = (heading: string[], lines: string[][]): string =>
  [heading, heading.map(() => '---'), ...lines].map(markdownRow).join('\n');

/** Each target, with Wirechart's ratio and its confidence interval. */
export function formatTargets(results: Result[]): string {
  const lines = results.flatMap((result) =>
    result.row.targets.flatMap((target) => {
      const [name, other] = baseline(target, result, results);
      if (!other || !result.samples.wirechart) return [];
      const ratio = ratioOf(result.samples.wirechart, other);
      const interval = `${asFactor(ratio.value)} (${asFactor(ratio.low)} to ${asFactor(ratio.high)})`;
      const isSet = target.hosts?.includes(result.host) !== false;
      const verdict = isSet ? `≤ ${target.most}: ${judge(ratio, target.most)}` : 'none';
      return [[result.row.title, hosts[result.host], name, interval, verdict]];
    }),
  );
  return markdownTable(['Work', 'In', 'Against', 'Ratio (95% interval)', 'Target'], lines);
}

/** Each library's median. */
export function formatFigures(results: Result[]): string {
  const columns = (Object.keys(libraries) as LibraryName[]).filter((name) =>
    results.some(({ samples }) => samples[name]),
  );
  const lines = results.map(({ row, host, samples }) => [
    row.title,
    hosts[host],
    ...columns.map((name) => figure(row, samples[name])),
  ]);
  const notes = new Set(results.flatMap((result) => [...result.notes].map((note) => `- ${result.row.name}, ${note}`)));
  const table = markdownTable(['Work', 'In', ...columns.map((name) => libraries[name])], lines);
  return notes.size > 0 ? `${table}\n\nWhere a peer does something else:\n\n${[...notes].join('\n')}` : table;
}
