import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, loadavg, totalmem, type } from 'node:os';
import { parseArgs } from 'node:util';
import { bundle } from './bundle.ts';
import { startChromium } from './hosts/chromium.ts';
import type { Host } from './hosts/host.ts';
import { startNode } from './hosts/node.ts';
import { summarise } from './profile.ts';
import { hosts, libraries, peers, rows, type HostName, type LibraryName, type Row } from './rows.ts';
import { startServer } from './server.ts';
import { formatTable, type Result } from './table.ts';
import { baseImports, judge, kilobytes, weigh } from './weight.ts';

const rowNames = [...rows.map(({ name }) => name), 'size'];
const usage = `Usage: npm run bench -- [options]. The method is in docs/performance.md.

  --rows a,b       ${rowNames.join(', ')}
  --libraries a,b  ${Object.keys(libraries).join(', ')}
  --env a,b        ${Object.keys(hosts).join(', ')}
  --rounds n       processes for each library and row (2)
  --samples n      samples in each process (7), of which there are fewer if the budget runs out
  --budget ms      after which a process begins no further sample (1500; with --profile, 3000)
  --warm-up ms     of samples that each process throws away first (2000)
  --profile        writes a .cpuprofile of Wirechart for each row, and prints where the time went`;

const text = { type: 'string' } as const;
const { values: flags } = parseArgs({
  options: {
    rows: text,
    libraries: text,
    env: text,
    rounds: text,
    samples: text,
    budget: text,
    'warm-up': text,
    profile: { type: 'boolean', default: false },
    help: { type: 'boolean' },
  },
});

function quit(problem?: string): never {
  console.error(problem ? `${problem}\n\n${usage}` : usage);
  process.exit(problem ? 2 : 0);
}

function choice<Name extends string>(flag: 'rows' | 'libraries' | 'env', names: Name[]): Name[] {
  const chosen = (flags[flag]?.split(',') as Name[] | undefined) ?? names;
  for (const name of chosen) if (!names.includes(name)) quit(`--${flag} does not know "${name}".`);
  return chosen;
}

function amount(flag: 'rounds' | 'samples' | 'budget' | 'warm-up', fallback: number): number {
  const given = flags[flag];
  if (given !== undefined && !/^[1-9]\d*$/.test(given)) quit(`--${flag} takes a whole number from 1.`);
  return Number(given ?? fallback);
}

if (flags.help) quit();
const { profile } = flags;
const chosenRows = choice('rows', rowNames);
const chosenHosts = choice('env', Object.keys(hosts) as HostName[]);
const chosenLibraries = profile ? ['wirechart' as const] : choice('libraries', Object.keys(libraries) as LibraryName[]);
const rounds = profile ? 1 : amount('rounds', 2);
const effort = {
  samples: amount('samples', profile ? 1000 : 7),
  budget: amount('budget', profile ? 3000 : 1500),
  warmUp: amount('warm-up', 2000),
};

const [loadAtStart] = loadavg();
const bundles = new Map<LibraryName, Awaited<ReturnType<typeof bundle>>>();
for (const name of chosenLibraries) {
  const source = `export { sampler } from ${JSON.stringify(`${import.meta.dirname}/libraries/${name}.ts`)};`;
  bundles.set(name, await bundle(source, { format: 'iife', readable: profile }));
}

async function measure(row: Row, hostName: HostName, host: Host, baseUrl: string): Promise<Result> {
  const result: Result = { row, host: hostName, values: {}, notes: new Set() };
  const names = (row.libraries ?? ['wirechart' as const, ...peers]).filter((name) => bundles.has(name));
  for (let round = 0; round < rounds; round++) {
    // Each round starts with another library, so that none always follows the same one.
    for (const name of names.map((_, index) => names[(index + round) % names.length]!)) {
      const { code, map } = bundles.get(name)!;
      const job = { ...row, ...effort, baseUrl, isOurs: name === 'wirechart' };
      const outcome = await host.run({ code, job, profile }).catch((cause: unknown) => {
        throw new Error(`${libraries[name]} failed the row "${row.name}" in ${hosts[hostName]}.`, { cause });
      });
      (result.values[name] ??= []).push(...outcome.values);
      for (const note of outcome.notes) result.notes.add(`${libraries[name]}: ${note}`);
      if (!profile || outcome.spans.length === 0) continue;
      const file = `${row.name}.${hostName}.cpuprofile`;
      writeFileSync(file, JSON.stringify(outcome.profile));
      console.log(`\n## ${row.title}, in ${hosts[hostName]} (${file})\n\n${summarise(outcome, map!)}\n`);
    }
  }
  return result;
}

const results: Result[] = [];
const versions: string[] = [];
const server = await startServer();
for (const hostName of chosenHosts) {
  const host = await { node: startNode, chromium: startChromium }[hostName]();
  versions.push(host.version);
  try {
    for (const row of rows) {
      if (!chosenRows.includes(row.name) || row.hosts?.includes(hostName) === false) continue;
      console.error(`${Math.round(process.uptime())} s: ${row.name} in ${hosts[hostName]}`);
      results.push(await measure(row, hostName, host, server.url));
    }
  } finally {
    await host.close();
  }
}
server.close();

if (!profile) {
  const weight = chosenRows.includes('size') ? await weigh(baseImports) : undefined;
  const size = weight && { figure: kilobytes(weight.total), verdicts: [judge(weight)] };
  for (const name of ['react', '@tanstack/react-query', '@reduxjs/toolkit', 'swr', 'ky', 'xstate', 'happy-dom']) {
    const manifest = new URL(`../../node_modules/${name}/package.json`, import.meta.url);
    versions.push(`${name} ${JSON.parse(readFileSync(manifest, 'utf8')).version}`);
  }
  results.sort((one, other) => rows.indexOf(one.row) - rows.indexOf(other.row));
  console.log(`${formatTable(results, size)}

${versions.join(', ')}.
${cpus()[0]?.model}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GiB, ${type()}; load ${loadAtStart!.toFixed(1)} at the start.
Processes for each cell: ${rounds}, of up to ${effort.samples} samples each. The run took ${Math.round(process.uptime())} s.`);
}
