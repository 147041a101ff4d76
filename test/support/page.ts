import { build } from 'vite';
import { aliases } from '../../scripts/aliases.ts';

/** Bundles a module for the browser, with the library's source inside, and gives the script's text. */
export async function bundle(entry: string, mode: 'development' | 'production' = 'development') {
  const result: any = await build({
    configFile: false,
    logLevel: 'error',
    mode,
    resolve: { alias: aliases },
    define: { 'process.env.NODE_ENV': JSON.stringify(mode) },
    oxc: { jsx: { development: false } },
    build: { write: false, minify: mode === 'production', lib: { entry, formats: ['iife'], name: 'app' } },
  });
  return result[0].output[0].code as string;
}
