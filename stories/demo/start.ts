import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import react from '@vitejs/plugin-react';
import { createServer } from 'vite';
import { aliases } from '../../scripts/aliases.ts';
import { createApi } from './server/api.ts';

const host = '127.0.0.1';

const vite = await createServer({
  configFile: false,
  root: fileURLToPath(new URL('.', import.meta.url)),
  cacheDir: fileURLToPath(new URL('../../node_modules/.cache/demo', import.meta.url)),
  logLevel: 'warn',
  resolve: { alias: aliases },
  // Vite moves on to the next port when this one is busy.
  server: { host, port: Number(process.env.PORT) || 5173 },
  plugins: [
    react(),
    { name: 'bank-api', configureServer: ({ middlewares }) => void middlewares.use('/api', createApi()) },
  ],
});
await vite.listen();

const { port } = vite.httpServer!.address() as AddressInfo;
console.log(`The Wirechart demo is at http://${host}:${port}/ (Ctrl+C stops it)`);
