import type { RequestError } from '../../errors/request-error.ts';
import type { Writer } from '../../sources/stream/frames.ts';
import type { StreamAttempt } from '../../sources/stream/plan.ts';
import { receive, type Delivery, type Recipient } from '../../sources/stream/receive.ts';
import type { Attempt, Entry, Feature } from '../feature.ts';
import { createInvalidator } from './invalidator.ts';

/** Hears of the connections of all a client's streams. */
export interface StreamListener {
  opened?(stream: Entry): void;
  /** Called before the store shows the messages. `skipped` are those that could not be read. */
  heard?(stream: Entry, deliveries: readonly Delivery[], skipped: readonly RequestError[]): void;
  /** The app has sent a message on a socket. */
  sent?(stream: Entry, message: unknown): void;
}

/** A connection that is open. */
interface OpenConnection {
  readonly write: Writer;
  /** Ends it as if it had broken. */
  cut(): void;
}

export interface Streams {
  /** Returns the function that stops. */
  listen(listener: StreamListener): () => void;
  connectionOf(stream: Entry): OpenConnection | undefined;
}

/** Makes the attempts of streams, and takes their messages to the cache, to other features and to the watchers. */
export const streams: Feature<Streams> = (host) => {
  const { cache, requests, store, guard } = host;
  const listeners = new Set<StreamListener>([createInvalidator(host)]);
  const connections = new Map<Entry, OpenConnection>();

  function recipientFor(entry: Entry, { tell, signal }: Attempt): Recipient {
    return {
      startedOver: (data) => requests.write(entry, { origin: 'streamed', data }),

      opened({ write }, cut) {
        function writeAndTell(message: unknown): boolean {
          if (!write?.(message)) return false;
          for (const listener of listeners) guard(() => listener.sent?.(entry, message), entry);
          return true;
        }
        connections.set(entry, { write: writeAndTell, cut });
        tell({ type: 'OPENED' });
        for (const listener of listeners) guard(() => listener.opened?.(entry), entry);
      },

      heard(data, deliveries, skipped) {
        const hasMessages = deliveries.length > 0;
        if (hasMessages) requests.write(entry, { origin: 'streamed', data });
        tell({ type: 'HEARD', hasMessages });
        for (const listener of listeners) guard(() => listener.heard?.(entry, deliveries, skipped), entry);
        for (const error of skipped) host.report(scrubbed(error));
        if (hasMessages) tellWatchers(entry, deliveries, signal);
      },
    };
  }

  /** A schema's message, or the app's own, may quote what the server sent. */
  function scrubbed(error: RequestError): RequestError {
    return [...host.sessions.values()].reduce((shown, session) => session.scrub(shown), error);
  }

  function tellWatchers(entry: Entry, deliveries: readonly Delivery[], signal: AbortSignal): void {
    // Whoever starts to watch from here on finds these messages in the data.
    const watchers = requests.demandOf(entry);
    const listening = [...watchers].filter(({ onMessage }) => onMessage);
    if (listening.length === 0) return;
    store.flush();
    for (const { message, info } of deliveries) {
      for (const watcher of listening) {
        // A callback may have signed the user out, or stopped watching.
        if (signal.aborted) return;
        if (watchers.has(watcher)) guard(() => watcher.onMessage?.(message, info), entry);
      }
    }
  }

  host.attach({
    answer(attempt) {
      const entry = attempt.endpoint.kind === 'stream' && cache.get(attempt.key);
      return entry ? receive(attempt as StreamAttempt, recipientFor(entry, attempt)) : undefined;
    },
    changed(entry) {
      if (entry.endpoint.kind === 'stream' && !isStreaming(entry)) connections.delete(entry);
    },
    removed: (entry) => connections.delete(entry),
  });

  return {
    connectionOf: (entry) => (isStreaming(entry) ? connections.get(entry) : undefined),
    listen(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
  };
};

/** An entry's state is typed as a request's, which lacks this status. */
export const isStreaming = ({ state }: Entry): boolean => (state.status as string) === 'streaming';
