import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { createClient, messagesOf, stream } from 'wirechart';
import { asChromiumReads, samples } from './samples.ts';

const events = stream('POST events', { decoding: 'text' });

/** The messages in a body that arrives in exactly these chunks, which a real connection would not keep apart. */
async function read(chunks: number[][], type = 'text/event-stream') {
  const body = ReadableStream.from(chunks.map((chunk) => new Uint8Array(chunk)));
  const client = createClient({
    baseUrl: 'http://simulated.test',
    fetch: async () => new Response(body, { headers: { 'content-type': type } }),
  });
  const found: string[][] = [];
  client.watch(events, undefined, () => {}, {
    onMessage: (data, { event, id }) => found.push([event, id ?? '', data]),
  });
  await Array.fromAsync(messagesOf(client, events));
  client.dispose();
  return found;
}

const cutAt = (bytes: number[], offsets: number[]) =>
  [0, ...offsets].map((start, index) => bytes.slice(start, offsets[index]));

const everyCut = (bytes: number[]) => [
  ...bytes.map((_, offset) => cutAt(bytes, [offset])),
  bytes.map((byte) => [byte]),
];

test.each(Object.keys(samples))('%s: read as Chromium reads it, wherever it is cut', async (name) => {
  for (const chunks of everyCut(samples[name]!)) expect(await read(chunks)).toEqual(asChromiumReads[name]);
});

const value = fc.string({ unit: fc.constantFrom('a', ' ', ':', 'é', '€', '😀', '\ufeff'), maxLength: 4 });

test('any events, with any line ends, give the same messages when cut at every offset', async () => {
  const event = fc.record({ id: fc.nat(99), lines: fc.array(value, { minLength: 1, maxLength: 3 }), comment: value });
  const property = fc.asyncProperty(
    fc.array(event, { minLength: 1, maxLength: 3 }),
    fc.constantFrom('\n', '\r', '\r\n'),
    fc.constantFrom('', '\ufeff'),
    async (all, lineEnd, mark) => {
      const fields = all.flatMap(({ id, lines, comment }) => [
        `id: ${id}`,
        `:${comment}`,
        ...lines.map((line) => `data: ${line}`),
        '',
      ]);
      const bytes = [...new TextEncoder().encode(mark + fields.map((field) => field + lineEnd).join(''))];
      const expected = all.map(({ id, lines }) => ['message', `${id}`, lines.join('\n')]);
      for (const chunks of everyCut(bytes)) expect(await read(chunks)).toEqual(expected);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

test('any lines give the same messages when cut at every offset', async () => {
  const property = fc.asyncProperty(
    fc.array(
      value.map((text) => JSON.stringify(text)),
      { minLength: 1, maxLength: 4 },
    ),
    fc.constantFrom('\n', '\r\n'),
    async (lines, lineEnd) => {
      const expected = lines.map((line) => ['message', '', line]);
      for (const chunks of everyCut([...new TextEncoder().encode(lines.join(lineEnd))])) {
        expect(await read(chunks, 'application/x-ndjson')).toEqual(expected);
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 40 });
});
