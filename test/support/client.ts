import { onTestFinished } from 'vitest';
import { createClient, type ClientOptions } from 'wirechart';
import { createTestClock } from 'wirechart/testing';
import { serve } from './server.ts';

/** A page and a network that the test switches. */
export function createEnvironment() {
  const listeners = new Set<(change: 'focus' | 'reconnect') => void>();
  let online = true;
  let visible = true;
  return {
    isOnline: () => online,
    isVisible: () => visible,
    subscribe(listener: (change: 'focus' | 'reconnect') => void) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
    setOnline(value: boolean, { isAnnounced = true } = {}) {
      online = value;
      if (value && isAnnounced) listeners.forEach((listener) => listener('reconnect'));
    },
    setVisible(value: boolean) {
      visible = value;
      if (value) listeners.forEach((listener) => listener('focus'));
    },
  };
}

/** A client on a held clock, talking to a real server. Both end with the test. */
export async function setup(handler?: Parameters<typeof serve>[0], options: ClientOptions = {}) {
  const server = await serve(handler);
  const clock = createTestClock();
  const environment = createEnvironment();
  const reported: any[] = [];
  const client = createClient({
    baseUrl: server.url,
    clock,
    environment,
    report: (error) => reported.push(error),
    ...options,
  });
  onTestFinished(() => client.dispose());
  return { client, server, clock, environment, reported };
}
