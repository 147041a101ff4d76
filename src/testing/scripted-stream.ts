import { failure, toRequestError } from '../errors/request-error.ts';
import type { Attempt } from '../features/feature.ts';
import type { Opening } from '../sources/stream/frames.ts';
import { planOf, type Plan, type Connection } from '../sources/stream/plan.ts';
import { greetingOf } from '../sources/stream/socket.ts';
import { Line } from './line.ts';
import { errorOf, failureOf, responseOf, type FailureReply, type MessagesReply } from './reply.ts';
import { scriptedBaseUrl, type Responder } from './responder.ts';

type Ask = (request?: Request) => Promise<MessagesReply | FailureReply>;

/** Has the responder play the server of a stream. */
export function withScriptedStream(attempt: Attempt, responder: Responder): Attempt {
  const real = planOf(attempt);
  const { name } = attempt.endpoint;
  let line: Line | undefined;

  async function ask(request?: Request): ReturnType<Ask> {
    const reply = await responder.respond({ attempt, request, line });
    if ('data' in reply) throw failure(name, 'unexpected', 'a stream has no one answer. Script { messages }.');
    return reply;
  }

  const plan: Plan = {
    ...real,
    connect(connection) {
      line = new Line(connection);
      return (real.transport === 'http' ? overHttp : directly)(connection, line, ask, real);
    },
    // A script ends a stream without the message that marks its end.
    get end() {
      return line?.hasEnded ? undefined : real.end;
    },
  };
  const settings = { ...attempt.settings, plan };
  return { ...attempt, baseUrl: attempt.baseUrl ?? scriptedBaseUrl, settings };
}

/** The request passes the interceptors. They see a silent event stream, while scripted messages go around them. */
function overHttp(connection: Connection, line: Line, ask: Ask, real: Plan): Promise<void> {
  const { attempt } = connection;
  let scripted: MessagesReply | undefined;

  async function answer(request: Request): Promise<Response> {
    const reply = await ask(request);
    if ('error' in reply) throw errorOf(reply);
    if ('status' in reply) return responseOf(reply);
    scripted = reply;
    return new Response(new ReadableStream(), { headers: { 'content-type': 'text/event-stream' } });
  }
  const fetch = (request: Request): Promise<Response> =>
    answer(request).catch((thrown: unknown) => Promise.reject(toRequestError(attempt.endpoint.name, thrown)));

  function open(opening: Opening): void {
    connection.open(opening);
    if (scripted) line.begin(scripted);
  }
  const read = real.connect({ ...connection, open, attempt: { ...attempt, config: { ...attempt.config, fetch } } });
  return Promise.race([read, line.ended]);
}

async function directly(connection: Connection, line: Line, ask: Ask, real: Plan): Promise<void> {
  const { attempt, open } = connection;
  const token = attempt.authorize?.()?.token;
  const reply = await ask();
  if (!('messages' in reply)) throw failureOf(reply, attempt.clock.now());
  line.sent.push(...greetingOf(connection, token));
  open({ isFinite: false, write: real.transport === 'socket' ? (message) => line.sent.push(message) > 0 : undefined });
  line.begin(reply);
  return line.ended;
}
