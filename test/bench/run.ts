import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, loadavg, totalmem, type } from 'node:os';
import { parseArgs } from 'node:util';
import { bundle } from './bundle.ts';
import { startChromium } from './hosts/chromium.ts';
import type { Host, Runner } from './hosts/host.ts';
import { startNode } from './hosts/node.ts';
import { summarise } from './profile.ts';
import { hosts, libraries, peers, rows, type HostName, type LibraryName } from './rows.ts';
import { startServer } from './server.ts';
import { formatFigures, formatTargets, type Result } from './table.ts';

const rowNames = rows.map(({ name }) => name);
const usage = `Usage: npm run bench -- [options]. The method is in docs/performance.md.

  --rows a,b       ${rowNames.join(', ')}
  --libraries a,b  ${Object.keys(libraries).join(', ')}
  --env a,b        ${Object.keys(hosts).join(', ')}
  --rounds n       processes for each library and row (3)
  --turns n        in each of which every process takes one sample (15), unless its budget has run out
  --budget ms      after which a process takes no further turn (2500; with --profile, 4000)
  --warm-up ms     of samples that each process throws away first (1500)
  --profile        writes a .cpuprofile of Wirechart for each row, and prints where the time went`;

const text = { type: 'string' } as const;
const { values: flags } = parseArgs({
  options: {
    rows: text,
    libraries: text,
    env: text,
    rounds: text,
    turns: text,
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

function amount(flag: 'rounds' | 'turns' | 'budget' | 'warm-up', fallback: number): number {
  const given = flags[flag];
  if (given !== undefined && !/^[1-9]\d*$/.test(given)) quit(`--${flag} takes a whole number from 1.`);
  return Number(given ?? fallback);
}

if (flags.help) quit();
const { profile } = flags;
const chosenRows = choice('rows', rowNames);
const chosenHosts = choice('env', Object.keys(hosts) as HostName[]);
const chosenLibraries =
  profile && !flags.libraries ? ['wirechart' as const] : choice('libraries', Object.keys(libraries) as LibraryName[]);
const rounds = profile ? 1 : amount('rounds', 3);
const turns = amount('turns', profile ? 1000 : 15);
const budget = amount('budget', profile ? 4000 : 2500);
const warmUp = amount('warm-up', 1500);

const [loadAtStart] = loadavg();
const bundles = new Map<LibraryName, Awaited<ReturnType<typeof bundle>>>();
for (const name of chosenLibraries) {
  const source = `export { sampler } from ${JSON.stringify(`${import.meta.dirname}/libraries/${name}.ts`)};`;
  bundles.set(name, await bundle(source, { format: 'iife', readable: profile }));
}

/** One process for each library. They take turns, so that a slow moment of the machine falls on all alike. */
async function measureRound(result: Result, host: Host, serverUrl: string): Promise<void> {
  const { row } = result;
  const names = (row.libraries ?? ['wirechart' as const, ...peers]).filter((name) => bundles.has(name));
  const players: { name: LibraryName; runner: Runner; values: number[]; spent: number }[] = [];
  for (const name of names) {
    const job = { ...row, warmUp, baseUrl: serverUrl + (row.folder ?? ''), isOurs: name === 'wirechart' };
    const runner = await host.start({ code: bundles.get(name)!.code, job, profile }).catch((cause: unknown) => {
      throw new Error(`${libraries[name]} failed the row "${row.name}" in ${hosts[result.host]}.`, { cause });
    });
    players.push({ name, runner, values: [], spent: 0 });
  }
  for (let turn = 0; turn < turns; turn++) {
    // Every other turn goes backwards, so that none always follows the same one.
    for (const player of (turn % 2 ? players.toReversed() : players).filter(({ spent }) => spent < budget)) {
      const start = performance.now();
      player.values.push(await player.runner.sample());
      player.spent += performance.now() - start;
    }
  }
  for (const { name, runner, values } of players) {
    const outcome = await runner.finish();
    (result.samples[name] ??= []).push(values);
    for (const note of outcome.notes) result.notes.add(`${libraries[name]}: ${note}`);
    if (!profile || outcome.spans.length === 0) continue;
    const file = `${row.name}.${result.host}.cpuprofile`;
    writeFileSync(file, JSON.stringify(outcome.profile));
    console.log(
      `\n## ${row.title}, in ${hosts[result.host]} (${file})\n\n${summarise(outcome, bundles.get(name)!.map!)}\n`,
    );
  }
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
      const result: Result = { row, host: hostName, samples: {}, notes: new Set() };
      for (let round = 0; round < rounds; round++) await measureRound(result, host, server.url);
      results.push(result);
    }
  } finally {
    await host.close();
  }
}
server.close();

if (!profile) {
  for (const name of ['react', '@tanstack/react-query', '@reduxjs/toolkit', 'swr', 'ky', 'xstate', 'happy-dom']) {
    const manifest = new URL(`../../node_modules/${name}/package.json`, import.meta.url);
    versions.push(`${name} ${JSON.parse(readFileSync(manifest, 'utf8')).version}`);
  }
  results.sort((one, other) => rows.indexOf(one.row) - rows.indexOf(other.row));
  console.log(`${formatTargets(results)}

${formatFigures(results)}

${versions.join(', ')}.
${cpus()[0]?.model}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GiB, ${type()}; load ${loadAtStart!.toFixed(1)} at the start.
Processes for each cell: ${rounds}, of up to ${turns} turns each. The run took ${Math.round(process.uptime())} s.`);
}
