import type { MessageInfo } from '../endpoint/stream-options.ts';
import type { Connection } from '../sources/stream/plan.ts';
import { failureOf, type MessagesReply, type StreamEnding } from './reply.ts';

/** The server's end of a scripted connection. What it is told before the connection is open waits until then. */
export class Line {
  /** What the client has sent on a socket. */
  readonly sent: unknown[] = [];
  /** Settles as a connector does. */
  readonly ended: Promise<void>;
  #hasEnded = false;
  readonly #connection: Connection;
  #waiting: (() => void)[] | undefined = [];
  #lastId: string | undefined;
  #settle!: (ending: StreamEnding) => void;

  constructor(connection: Connection) {
    const { attempt, signal } = connection;
    this.#connection = connection;
    this.#lastId = attempt.memory.stream?.lastId;
    this.ended = new Promise((resolve, reject) => {
      this.#settle = (ending) => (ending === 'end' ? resolve() : reject(failureOf(ending, attempt.clock.now())));
      signal.addEventListener('abort', () => resolve());
    });
  }

  /** Whether the script, and not the client, has closed the connection. */
  get hasEnded(): boolean {
    return this.#hasEnded;
  }

  /** The connection has opened with this reply. */
  begin({ messages, ending }: MessagesReply): void {
    const waiting = this.#waiting ?? [];
    this.#waiting = undefined;
    for (const message of messages) this.emit(message);
    if (ending) this.end(ending);
    for (const act of waiting) act();
  }

  emit(message: unknown, info: Partial<MessageInfo> = {}): void {
    if (this.#waiting) return void this.#waiting.push(() => this.emit(message, info));
    if (this.#hasEnded) return;
    this.#lastId = info.id ?? this.#lastId;
    this.#connection.receive({ data: message, form: 'ready', event: info.event ?? 'message', id: this.#lastId });
    this.#connection.endBurst();
  }

  end(ending: StreamEnding): void {
    if (this.#waiting) return void this.#waiting.push(() => this.end(ending));
    this.#hasEnded = true;
    this.#settle(ending);
  }
}
