import { expectTypeOf } from 'vitest';
import { createClient, live, messagesOf, query, send, stream, typed, type Status, type StreamStatus } from 'wirechart';
import { useQuery, useStream } from 'wirechart/react';
import { z } from 'zod';

const client = createClient();
const Price = z.object({ price: z.number() });
type Price = z.infer<typeof Price>;

export async function useStreams() {
  /* oxlint-disable react/rules-of-hooks -- this is compiled, and never run */
  // The data is the last message, or what `reduce` has made.
  const prices = stream('GET prices/{symbol}', { message: Price });
  expectTypeOf(useStream(prices, { path: { symbol: 'A' } }).data).toEqualTypeOf<Price | undefined>();
  const reply = stream('POST chat', {
    body: z.object({ prompt: z.string() }),
    message: z.object({ delta: z.string() }),
    end: '[DONE]',
    initial: '',
    reduce: (text, part, { id }) => text + part.delta + id,
  });
  expectTypeOf(useStream(reply, { body: { prompt: '' } }).data).toEqualTypeOf<string>();
  expectTypeOf(
    useStream(reply, { body: { prompt: '' } }, { select: (text) => text.length }).data,
  ).toEqualTypeOf<number>();
  expectTypeOf(useStream(stream('GET a', { message: Price, initial: null })).data).toEqualTypeOf<Price | null>();
  expectTypeOf(useStream(stream('GET a', { decoding: 'text' })).data).toEqualTypeOf<string | undefined>();

  const ticks = stream('ticks', {
    async *open({ from }: { from: number }) {
      yield from;
    },
  });
  for await (const tick of messagesOf(client, ticks, { from: 1 })) expectTypeOf(tick).toEqualTypeOf<number>();
  client.watch(ticks, { from: 1 }, ({ status }) => expectTypeOf(status).toEqualTypeOf<StreamStatus>(), {
    onMessage: (tick) => expectTypeOf(tick).toEqualTypeOf<number>(),
  });
  expectTypeOf<'streaming'>().not.toExtend<Status>();

  // Only a socket sends, and only what its schema takes.
  const room = stream('WS rooms/{id}', { message: Price, send: z.object({ say: z.string() }) });
  void useStream(room, { path: { id: 1 } }).send({ say: 'hi' });
  void send(client, room, { path: { id: 1 } }, { say: 'hi' });
  // @ts-expect-error -- not a command
  void send(client, room, { path: { id: 1 } }, { shout: 'hi' });
  // @ts-expect-error -- not a socket
  void useStream(prices, { path: { symbol: 'A' } }).send({});
  // @ts-expect-error -- the path is missing
  useStream(room);
  // @ts-expect-error -- a stream is no query
  useQuery(room, { path: { id: 1 } });
  // @ts-expect-error -- a stream has no one answer
  void client.fetch(room, { path: { id: 1 } });

  // A live query's recipe knows the query's data and the stream's message.
  const history = query('GET rooms/{id}/prices', {
    response: typed<Price[]>(),
    live: live(room, (draft, message) => {
      expectTypeOf(draft).toEqualTypeOf<Price[]>();
      expectTypeOf(message).toEqualTypeOf<Price>();
    }),
  });
  expectTypeOf(useQuery(history, { path: { id: 1 } }).data).toEqualTypeOf<Price[] | undefined>();
  query('GET search', {
    query: typed<{ room: number }>(),
    live: live(room, () => {}, {
      args: ({ query: search }) => (
        expectTypeOf(search).toEqualTypeOf<{ room: number }>(),
        { path: { id: search.room } }
      ),
    }),
  });
  stream('GET changes', { message: Price, invalidates: ({ message }) => [`price:${message.price}`] });
}
