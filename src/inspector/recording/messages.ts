import type { Entry, Host } from '../../features/feature.ts';
import { streams } from '../../features/streams/index.ts';
import { isSecretName } from '../../platform/secrets.ts';
import { hidden } from '../../sources/http/mask.ts';
import { redact } from './names.ts';
import type { StreamMessage } from './recording.ts';
import type { Roster } from './roster.ts';

const mostPerStream = 200;
const longestText = 2000;

/** The latest messages of each stream. */
export interface MessageLog {
  /** Returns the function that stops recording. */
  start(): () => void;
  /** Oldest first. */
  list(): StreamMessage[];
  /** Drops those of one subject, or all. */
  forget(subject?: number): void;
}

export function createMessageLog(host: Host, roster: Roster, touch: () => void): MessageLog {
  const bySubject = new Map<number, StreamMessage[]>();
  let count = 0;

  function add(stream: Entry, news: Pick<StreamMessage, 'direction' | 'text' | 'event' | 'eventId'>[]): void {
    const subject = roster.byKey(stream.key)?.id;
    if (subject === undefined || news.length === 0) return;
    const at = host.clock.now();
    const added = news.map((fields) => ({ id: ++count, subject, at, ...fields }));
    bySubject.set(subject, [...(bySubject.get(subject) ?? []), ...added].slice(-mostPerStream));
    touch();
  }

  function textOf({ settings }: Entry, message: unknown): string {
    if (settings.secret) return hidden;
    const text = redact(host, spell(message));
    return text.length > longestText ? `${text.slice(0, longestText)}…` : text;
  }

  return {
    list: () => [...bySubject.values()].flat(),
    forget: (subject) => (subject === undefined ? bySubject.clear() : void bySubject.delete(subject)),
    start: () =>
      host.use(streams).listen({
        heard: (stream, deliveries, skipped) =>
          add(stream, [
            ...deliveries.slice(-mostPerStream).map(({ message, info }) => ({
              direction: 'received' as const,
              text: textOf(stream, message),
              event: redact(host, info.event),
              eventId: info.id && redact(host, info.id),
            })),
            ...skipped
              .slice(-mostPerStream)
              .map(({ message }) => ({ direction: 'skipped' as const, text: redact(host, message) })),
          ]),
        sent: (stream, message) => add(stream, [{ direction: 'sent', text: textOf(stream, message) }]),
      }),
  };
}

/** As JSON, without the fields whose names suggest a credential. */
function spell(message: unknown): string {
  function replace(name: string, value: unknown): unknown {
    if (isSecretName(name)) return hidden;
    if (value instanceof Uint8Array) return `${value.length} bytes`;
    return typeof value === 'bigint' ? `${value}` : value;
  }
  try {
    return JSON.stringify(message, replace) ?? typeof message;
  } catch {
    return 'a value that cannot be written as JSON';
  }
}
