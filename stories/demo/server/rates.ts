import type { ServerResponse } from 'node:http';
import { setTimeout as pause } from 'node:timers/promises';
import type { Faults, Quote } from '../model.ts';
import { quotes } from '../sample.ts';

const pace = { usual: 700, slow: 4000 };

/** The quote with this number. The first of each currency is its usual rate, and later ones wander around that. */
function quoteAt(id: number): Quote {
  const { currency, rate } = quotes[id % quotes.length]!;
  const round = Math.floor(id / quotes.length);
  return { currency, rate: +(rate * (1 + Math.sin(round * 1.7 * (1 + (id % quotes.length))) / 400)).toFixed(4) };
}

/** Sends quotes as server-sent events, from after `lastId`, for as long as the switches and the token allow. */
export async function sendRates(
  response: ServerResponse,
  lastId: number,
  faults: Faults,
  isAllowed: () => boolean,
): Promise<void> {
  response.writeHead(200, { 'content-type': 'text/event-stream', 'cache-control': 'no-store' }).flushHeaders();
  for (let id = lastId + 1; !response.destroyed && !faults.fail && !faults.drop && isAllowed(); id++) {
    response.write(`id: ${id}\ndata: ${JSON.stringify(quoteAt(id))}\n\n`);
    if (id >= quotes.length - 1) await pause(faults.slow ? pace.slow : pace.usual);
  }
  if (faults.drop) response.destroy();
  else response.end();
}
