import { hosts, libraries, peers, rows, type HostName, type LibraryName, type Row, type Target } from './rows.ts';

/** One row in one host: every sample of each library. */
export interface Result {
  row: Row;
  host: HostName;
  values: Partial<Record<LibraryName, number[]>>;
  notes: Set<string>;
}

const columns = Object.keys(libraries) as LibraryName[];

function quantile(values: number[], share: number): number {
  const sorted = values.toSorted((one, other) => one - other);
  const place = (sorted.length - 1) * share;
  const below = sorted[Math.floor(place)]!;
  return below + (sorted[Math.ceil(place)]! - below) * (place % 1);
}

const median = (values: number[] | undefined): number => (values ? quantile(values, 0.5) : NaN);
const rounded = (value: number): string => value.toLocaleString('en', { maximumSignificantDigits: 3 });

function unitOf({ workload }: Row, value: number): [scale: number, unit: string] {
  if (workload === 'heapPerEntry') return [1, 'B'];
  if (workload === 'durableText') return [0.001, 'kB'];
  return value < 1 ? [1000, 'µs'] : [1, 'ms'];
}

function cell({ row, values }: Result, library: LibraryName): string {
  const own = values[library];
  if (!own) return '–';
  const middle = median(own);
  const [scale, unit] = unitOf(row, middle);
  const spread = Math.round((50 * (quantile(own, 0.75) - quantile(own, 0.25))) / middle);
  const ratio = library !== 'wirechart' && values.wirechart ? ` (${rounded(median(values.wirechart) / middle)}×)` : '';
  return `${rounded(middle * scale)} ${unit} ±${spread}%${own.length < 5 ? `, n=${own.length}` : ''}${ratio}`;
}

function baseline({ of }: Target, { host, values }: Result, all: Result[]): [name: string, value: number] {
  if (of === 'fastest') return ['the fastest peer', Math.min(...peers.map((peer) => median(values[peer])))];
  if (typeof of === 'string') return [libraries[of], median(values[of])];
  const other = all.find((result) => result.row.name === of.row && result.host === host);
  const count = rows.find(({ name }) => name === of.row)?.count.toLocaleString('en');
  return [`our own at ${count}`, median(other?.values.wirechart)];
}

function verdict(target: Target, result: Result, all: Result[]): string {
  const [name, value] = baseline(target, result, all);
  const ratio = median(result.values.wirechart) / value;
  const outcome = Number.isNaN(ratio)
    ? 'not run'
    : `${rounded(ratio)}×, ${ratio <= target.most ? 'met' : '**missed**'}`;
  return `≤ ${target.most}× ${name}: ${outcome}`;
}

export const markdownRow = (cells: string[]): string => `| ${cells.join(' | ')} |`;

export function formatTable(results: Result[], size?: { figure: string; verdicts: string[] }): string {
  const heading = ['Work', 'In', ...Object.values(libraries), 'Target'];
  const lines = results.map((result) => [
    result.row.title,
    hosts[result.host],
    ...columns.map((library) => cell(result, library)),
    result.row.targets.map((target) => verdict(target, result, results)).join('; ') || 'none',
  ]);
  if (size) {
    const figures = columns.map((library) => (library === 'wirechart' ? size.figure : '–'));
    lines.push(['Client, endpoints, provider and two hooks, min+gzip', '–', ...figures, size.verdicts.join('; ')]);
  }
  const notes = new Set(results.flatMap(({ row, notes }) => [...notes].map((note) => `- ${row.name}, ${note}`)));
  return [
    ...[heading, heading.map(() => '---'), ...lines].map(markdownRow),
    '',
    "Each cell is a median ± half the interquartile range, with n if there were under 5 samples. In brackets is Wirechart's median over that one: under 1 is a win.",
    ...(notes.size > 0 ? ['', 'Where a peer does something else:', '', ...notes] : []),
  ].join('\n');
}
