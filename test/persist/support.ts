import { readFileSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { createClient, type ClientOptions } from 'wirechart';
import { createTestClock } from 'wirechart/testing';
import { createEnvironment } from '../support/client.ts';
import { serve } from '../support/server.ts';

/** An async storage that the test can read, edit and break. */
export function createStorage(initial: Record<string, string> = {}) {
  const items = new Map(Object.entries(initial));
  const storage = {
    items,
    writes: 0,
    /** While it is set, each write rejects with it. */
    fault: undefined as Error | undefined,
    /** Each read waits for it. */
    gate: Promise.resolve() as Promise<unknown>,
    /** The stored rows, one to a line, without the index of durable writes. */
    text: () => [...items].flatMap(([key, text]) => (key.endsWith('.index') ? [] : text)).join('\n'),
    async getItem(key: string) {
      await storage.gate;
      return items.get(key);
    },
    async setItem(key: string, value: string) {
      if (storage.fault) throw storage.fault;
      storage.writes++;
      items.set(key, value);
    },
    async removeItem(key: string) {
      if (storage.fault) throw storage.fault;
      items.delete(key);
    },
  };
  return storage;
}

export const fixture = (name: string) => readFileSync(`${import.meta.dirname}/fixtures/${name}`, 'utf8');

/** A server, a clock and a storage, on which a test loads pages one after another or side by side. */
export async function setupDevice(handler?: Parameters<typeof serve>[0]) {
  const server = await serve(handler);
  const clock = createTestClock();
  const environment = createEnvironment();
  const reported: any[] = [];

  function load(options: ClientOptions = {}) {
    const client = createClient({
      baseUrl: server.url,
      clock,
      environment,
      report: (error) => reported.push(error),
      fetch: (request) => (environment.isOnline() ? fetch(request) : Promise.reject(new TypeError('Failed to fetch'))),
      ...options,
    });
    onTestFinished(() => client.dispose());
    return client;
  }

  /** Resolves when the clients have finished with the storage. */
  async function restored() {
    for (let quiet = 0; quiet < 3; quiet++) {
      await clock.advance(0);
      const { held = [] } = await navigator.locks.query();
      if (held.some(({ name }) => /^wirechart\.\w+$/.test(name!))) quiet = 0;
    }
  }
  return { server, clock, environment, reported, storage: createStorage(), load, restored };
}
