import { build, type Rolldown } from 'vite';
import { aliases } from '../../scripts/aliases.ts';

interface BundleOptions {
  format: 'es' | 'iife';
  /** Leaves the names as they are and adds a source map. */
  readable?: boolean;
  external?: RegExp;
}

/** A production build of a module with this text, made from the library's source. An IIFE is named `bench`. */
export async function bundle(source: string, { format, readable, external }: BundleOptions) {
  const entry = '\0entry';
  const { output } = (await build({
    root: `${import.meta.dirname}/../..`,
    configFile: false,
    logLevel: 'error',
    resolve: { alias: aliases },
    define: { 'process.env.NODE_ENV': '"production"' },
    oxc: { jsx: { development: false } },
    plugins: [
      { name: 'entry', resolveId: (id) => (id === entry ? id : null), load: (id) => (id === entry ? source : null) },
    ],
    build: {
      write: false,
      target: 'es2022',
      minify: !readable,
      sourcemap: readable && 'hidden',
      rolldownOptions: {
        input: entry,
        external,
        preserveEntrySignatures: 'strict',
        output: { format, name: 'bench', codeSplitting: false },
      },
    },
  })) as Rolldown.RolldownOutput;
  return output[0];
}
