import { relative } from 'node:path';
import { markdownRow } from './table.ts';
import { baseImports, judge, ceiling, kilobytes, parts, weigh, type Weight } from './weight.ts';

/** What an app gets only by importing it, and the files that give it away. */
const optIns = [
  {
    name: 'sessions',
    imports: `export { createSession, oauthRefresh } from 'wirechart'; export { useSession } from 'wirechart/react';`,
    // port.ts is the client's side: the symbol by which it knows a session.
    files: /^(src\/session\/(?!port\.ts)|machines\/session\.ts)/,
  },
  { name: 'logger', imports: `export { logger } from 'wirechart';`, files: /^src\/sources\/http\/observe\// },
  {
    name: 'persistence',
    imports: `export { indexedDbStorage, persistCache } from 'wirechart';`,
    files:
      /^src\/(features\/(persisted-cache|snapshots|durable-writes|hydration)|platform\/storage)\/|node_modules\/(idb-keyval|devalue)\//,
  },
  {
    name: 'paging',
    imports: `export { infiniteQuery } from 'wirechart'; export { useInfiniteQuery } from 'wirechart/react';`,
    files: /^src\/features\/paging\//,
  },
  {
    name: 'streams',
    imports: `export { live, stream } from 'wirechart'; export { useStream } from 'wirechart/react';`,
    files: /^(src|machines)\/.*stream|node_modules\/eventsource-parser\//,
  },
  { name: 'batches', imports: `export { batched } from 'wirechart';`, files: /^src\/features\/batching\// },
  { name: 'tabs', imports: `export { syncTabs } from 'wirechart';`, files: /^src\/features\/tabs\// },
  { name: 'inspector', imports: `export * from 'wirechart/inspector';`, files: /^src\/inspector\// },
];

const matching = ({ files }: Weight, pattern: RegExp): string[] =>
  files
    .map((file) => relative(`${import.meta.dirname}/../..`, file).replaceAll('\\', '/'))
    .filter((file) => pattern.test(file));

const base = await weigh(baseImports);
const problems: string[] = [];
const lines = [
  ['Import, min+gzip, without React', 'Own code', 'With dependencies'],
  ['---', '---', '---'],
  ['`createClient`, `query`, `mutation`, provider and two hooks', ...parts.map((part) => kilobytes(base[part]))],
];

for (const { name, imports, files } of optIns) {
  const weight = await weigh(baseImports + imports);
  lines.push([`and ${name}`, ...parts.map((part) => `+${kilobytes(weight[part] - base[part])}`)]);
  const leaked = matching(base, files);
  if (leaked.length > 0) problems.push(`The base bundle holds code for ${name}: ${leaked.join(', ')}.`);
  if (matching(weight, files).length === 0) problems.push(`No file of ${name} matches ${files}. Update the pattern.`);
}

console.log(`${lines.map(markdownRow).join('\n')}\n`);
console.log(`Target ${judge(base)}.`);
if (base.total > ceiling) problems.push(`The basic import is above the ceiling of ${kilobytes(ceiling)}.`);
for (const problem of problems) console.error(problem);
if (problems.length > 0) process.exitCode = 1;
