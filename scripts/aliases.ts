import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

/** Lets tests, stories and the demo import the library by its public names and get its source. */
export const aliases = [
  { find: /^wirechart$/, replacement: `${root}src/index.ts` },
  { find: /^wirechart\/machines$/, replacement: `${root}machines/index.ts` },
  { find: /^wirechart\/(\w+)$/, replacement: `${root}src/$1/index.ts` },
];
