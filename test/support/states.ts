import { expect } from 'vitest';
import type { Client } from 'wirechart';

/** Watches an entry and keeps each state that it shows. */
export function record(client: Client, endpoint: any, args?: any, options?: any) {
  const states: any[] = [];
  const stop = client.watch(endpoint, args, (state) => states.push(state), options);
  return {
    states,
    stop,
    get last() {
      return states.at(-1);
    },
    get statuses() {
      return states.map((state) => state.status);
    },
    /** Waits until the latest state has these fields. */
    shows: (fields: object) => expect.poll(() => states.at(-1)).toMatchObject(fields),
  };
}

/** The error that the promise rejects with. */
export const rejection = (promise: Promise<unknown>): Promise<any> =>
  promise.then(
    (data) => expect.unreachable(`resolved with ${JSON.stringify(data)}`),
    (error) => error,
  );

/** The states in the client's store, by key. */
export const storedEntries = (client: Client): Record<string, any> =>
  Object.fromEntries(
    client.store
      .getState()
      .wirechart.entries.flat()
      .map(({ key, state }) => [key, state]),
  );

/** An object that says how the promise has settled so far. */
export function follow(promise: Promise<unknown>) {
  const seen: any = { status: 'pending' };
  promise.then(
    (value) => Object.assign(seen, { status: 'resolved', value }),
    (error) => Object.assign(seen, { status: 'rejected', error }),
  );
  return seen;
}
