import { createParser } from 'eventsource-parser';
import { tooLarge, type Frame } from './frames.ts';

/** Cuts text that comes in pieces into messages. */
export interface Framer {
  /** Throws when an unfinished message is over the limit. */
  feed(text: string): void;
  /** The body has ended as it should. */
  finish(): void;
  /** The id of the last whole event. */
  lastId(): string | undefined;
}

interface FramerOptions {
  limit: number;
  lastId: string | undefined;
  onFrame(this: void, frame: Frame): void;
  onReopeningTime(this: void, ms: number): void;
}

/** Besides a message, a buffer holds the name of a field, or a line end. The exact limit is checked on whole messages. */
const slack = 1024;

/** Server-sent events, by the HTML standard. An event that the end of the body cuts short is dropped, with its id. */
export function frameEvents({ limit, lastId, onFrame, onReopeningTime }: FramerOptions): Framer {
  let id = lastId;
  const parser = createParser({
    maxBufferSize: limit + slack,
    onId: (given) => (id = given || undefined),
    onEvent: ({ data, event = 'message' }) => onFrame({ data, event, id, form: 'encoded' }),
    onRetry: onReopeningTime,
    onError({ type }) {
      if (type === 'max-buffer-size-exceeded') throw tooLarge(limit);
    },
  });
  // The parser takes a byte-order mark off its first text. The reader has done that already, so it gets a blank line first.
  parser.feed('\n');
  return { feed: (text) => parser.feed(text), finish: () => {}, lastId: () => id };
}

/** NDJSON and JSON Lines, and JSON text sequences (RFC 7464) whose records have a line each. */
export function frameLines({ limit, onFrame }: FramerOptions): Framer {
  let unfinished = '';

  function take(line: string): void {
    const start = line.startsWith('\u001e') ? 1 : 0;
    const data = line.slice(start, line.endsWith('\r') ? -1 : undefined);
    if (data.trim()) onFrame({ data, event: 'message', id: undefined, form: 'encoded' });
  }

  return {
    feed(text) {
      const lines = text.split('\n');
      lines[0] = unfinished + lines[0];
      unfinished = lines.pop() as string;
      lines.forEach(take);
      if (unfinished.length > limit + slack) throw tooLarge(limit);
    },
    finish: () => take(unfinished),
    lastId: () => undefined,
  };
}
