/** The last price of each symbol, and how many messages have come. */
export interface Board {
  count: number;
  prices: Record<string, number>;
}

export interface Tick {
  symbol: string;
  price: number;
}

export const emptyBoard: Board = { count: 0, prices: {} };

/** The one reducer that every library is given. */
export const addTick = ({ count, prices }: Board, { symbol, price }: Tick): Board => ({
  count: count + 1,
  prices: { ...prices, [symbol]: price },
});

/** An event stream of ticks for 20 symbols, in chunks of the size that a TLS record has. */
export function tickChunks(count: number): Uint8Array[] {
  const events = Array.from({ length: count }, (_, id) => {
    return `id: ${id}\ndata: ${JSON.stringify({ symbol: `S${id % 20}`, price: id / 4 })}\n\n`;
  });
  const bytes = new TextEncoder().encode(events.join(''));
  const size = 16_384;
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) => bytes.slice(at * size, (at + 1) * size));
}
