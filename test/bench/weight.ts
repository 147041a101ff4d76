import { gzipSync } from 'node:zlib';
import { bundle } from './bundle.ts';

/** In bytes, minified and gzipped. Above a ceiling the check fails; above a target it says so. */
export const limits = {
  own: { title: 'of our own code', target: 12_000, ceiling: 22_000 },
  total: { title: 'with dependencies', target: 44_000, ceiling: 50_300 },
};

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

export function judge(part: (typeof parts)[number], weight: Weight): string {
  const { title, target } = limits[part];
  return `≤ ${target / 1000} kB ${title}: ${kilobytes(weight[part])}, ${weight[part] <= target ? 'met' : '**missed**'}`;
}
