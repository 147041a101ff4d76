import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { serveBackend } from './backend.ts';

test('lets a script that signs in and refreshes end by itself, with no wait for its lock', async () => {
  const backend = await serveBackend();
  backend.expiresIn = 3600;
  const tokens = backend.issue();
  backend.expire();
  const script = `
    import { createClient, createSession, oauthRefresh, query } from '${new URL('../../src/index.ts', import.meta.url).href}';
    const items = new Map();
    const session = createSession({
      refresh: oauthRefresh({ tokenUrl: '${backend.auth.url}', clientId: 'app' }),
      storage: { getItem: (key) => items.get(key), setItem: (key, text) => items.set(key, text), removeItem() {} },
    });
    const client = createClient({ baseUrl: '${backend.api.url}', session });
    await session.signIn(${JSON.stringify(tokens)});
    console.log((await client.fetch(query('GET me'))).user);
    process.once('beforeExit', async () => console.log((await navigator.locks.query()).held.length + " held"));
  `;
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '--eval', script]);
  expect(stdout).toBe('a\n1 held\n');
});
