import { gzipSync } from 'node:zlib';
import { bundle } from './bundle.ts';

/** For the basic import with its dependencies, in bytes, minified and gzipped. */
export const target = 55_000;

/** The target is missed, so CI fails only above this. Lower it as the bundle shrinks. */
export const ceiling = 63_600;

export const parts = ['own', 'total'] as const;

export const baseImports = `
  export { createClient, mutation, query } from 'wirechart';
  export { useMutation, useQuery, WirechartProvider } from 'wirechart/react';`;

export interface Weight {
  own: number;
  total: number;
  /** The files that left code in the bundle. */
  files: string[];
}

export const kilobytes = (bytes: number): string => `${(bytes / 1000).toFixed(2)} kB`;

/** What these imports add to an app that has React already. */
export async function weigh(imports: string): Promise<Weight> {
  const own = await bundle(imports, { format: 'es', external: /^(?!wirechart|[A-Z]:)[@a-z]/ });
  const total = await bundle(imports, { format: 'es', external: /^react(-dom)?($|\/)/ });
  return {
    own: gzipSync(own.code, { level: 9 }).length,
    total: gzipSync(total.code, { level: 9 }).length,
    files: Object.keys(total.modules).filter((file) => total.modules[file]!.renderedLength > 0),
  };
}

export function judge({ total }: Weight): string {
  return `≤ ${target / 1000} kB with dependencies: ${kilobytes(total)}, ${total <= target ? 'met' : '**missed**'}`;
}
