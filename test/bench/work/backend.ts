import type { Data, Item } from './library.ts';

export const labelFor = (id: number, version: number): string => `item ${id}, version ${version}`;

/** What a component shows: an item's label, or that of the middle row of a list. */
export const labelOf = (data: Data | undefined): string | undefined =>
  (Array.isArray(data) ? data[data.length >> 1] : data)?.label;

export const itemJson = (id: number, version: number): string =>
  JSON.stringify({ id, label: labelFor(id, version), balance: id * 3, active: true });

/** A list of at least `size` bytes of JSON. Two versions differ in the label of the middle row alone. */
export function listJson(size: number, version: number): Uint8Array<ArrayBuffer> {
  const row = (id: number) => ({
    id,
    label: `row ${id}`,
    amount: id * 1.25,
    booked: id % 2 === 0,
    memo: 'Payment for an order that was placed earlier in the month',
    account: { id: id % 50, currency: 'EUR' },
    tags: ['card', 'online'],
  });
  const rows: Item[] = [];
  for (let length = 0; length < size; length += JSON.stringify(rows.at(-1)).length + 1) rows.push(row(rows.length));
  rows[rows.length >> 1]!.label = labelFor(0, version);
  return new TextEncoder().encode(JSON.stringify(rows));
}

/** Resolves in a task of its own, with none of the delay that `setTimeout` adds. */
export const nextTask: () => Promise<void> = (() => {
  if (typeof setImmediate === 'function') return () => new Promise((resolve) => setImmediate(resolve));
  const { port1, port2 } = new MessageChannel();
  const waiting: (() => void)[] = [];
  port1.onmessage = () => waiting.shift()!();
  return () => new Promise((resolve) => port2.postMessage(waiting.push(resolve)));
})();

export interface Backend {
  requests: number;
  /** Goes into every answer, so that an old one can be told from a new one. */
  version: number;
}

interface BackendOptions {
  body?(this: void, id: number, version: number): string | Uint8Array<ArrayBuffer>;
  /** Gives each answer in a task of its own, as a network does. Otherwise all are ready at once. */
  staggered?: boolean;
}

/** Replaces the global `fetch` with one that answers from memory, with real `Response` objects. */
export function installBackend({ body = itemJson, staggered }: BackendOptions = {}): Backend {
  const backend = { requests: 0, version: 0 };
  globalThis.fetch = async (input) => {
    const url = input instanceof Request ? input.url : input.toString();
    backend.requests++;
    if (staggered) await nextTask();
    const id = Number(url.slice(url.lastIndexOf('/') + 1));
    const content = body(id, backend.version);
    return new Response(content, {
      headers: { 'content-type': 'application/json', 'content-length': `${content.length}` },
    });
  };
  return backend;
}
