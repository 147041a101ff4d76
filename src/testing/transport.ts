import type { AnyEndpoint, Endpoint, Stream } from '../endpoint/endpoint.ts';
import { failure } from '../errors/request-error.ts';
import type { Host, Plugin } from '../features/feature.ts';
import { connect } from './connect.ts';
import { record, wrongReply, type RecordedConnection, type RecordedRequest } from './recorded-request.ts';
import { isReply, type AnyReply, type Reply, type StreamReply } from './reply.ts';
import type { Arrival } from './responder.ts';

type Answer<Data> = Reply<Data> | 'hold';

/** What to do with one attempt: reply, hold it until its `reply` is called, or decide from the request. */
export type ScriptStep<Args = unknown, Data = unknown> =
  | Answer<Data>
  | ((request: RecordedRequest<Args, Data>) => Answer<Data> | Promise<Answer<Data>>);

type StreamAnswer<Message> = StreamReply<Message> | 'hold';

/** The same for one attempt of a stream to connect. */
export type StreamStep<Args = unknown, Message = unknown> =
  | StreamAnswer<Message>
  | ((connection: RecordedConnection<Args, Message>) => StreamAnswer<Message> | Promise<StreamAnswer<Message>>);

/** Stands in for the network of a client that has it in its `plugins`. */
export interface Transport extends Plugin {
  /** Replaces the stream's script. Each attempt to connect takes the next step, and the last step repeats. */
  on<Args, Message>(
    stream: Stream<Args, unknown, Message>,
    ...steps: NoInfer<[StreamStep<Args, Message>, ...StreamStep<Args, Message>[]]>
  ): Transport;
  /** Replaces the endpoint's script. Each attempt takes the next step, and the last step repeats. */
  on<Args, Data>(
    endpoint: Endpoint<Args, Data>,
    ...steps: NoInfer<[ScriptStep<Args, Data>, ...ScriptStep<Args, Data>[]]>
  ): Transport;
  /** The stream's attempts to connect so far, oldest first. */
  requests<Args, Message, Command>(
    stream: Stream<Args, unknown, Message, Command>,
  ): RecordedConnection<Args, Message, Command>[];
  /** The attempts so far, oldest first: the endpoint's, or all. */
  requests<Args, Data>(endpoint?: Endpoint<Args, Data>): RecordedRequest<Args, Data>[];
  /** The stream's attempt with this number, counted from 1, once it has arrived. */
  request<Args, Message, Command>(
    stream: Stream<Args, unknown, Message, Command>,
    number?: number,
  ): Promise<RecordedConnection<Args, Message, Command>>;
  /** The endpoint's attempt with this number, counted from 1, once it has arrived. */
  request<Args, Data>(endpoint: Endpoint<Args, Data>, number?: number): Promise<RecordedRequest<Args, Data>>;
}

export function createTransport(): Transport {
  const scripts = new Map<AnyEndpoint, ScriptStep[]>();
  const log: { endpoint: AnyEndpoint; request: RecordedRequest }[] = [];
  const waiting: (() => void)[] = [];

  function nextStep(endpoint: AnyEndpoint): ScriptStep | undefined {
    const steps = scripts.get(endpoint) ?? [];
    return steps.length > 1 ? steps.shift() : steps[0];
  }

  function unscripted({ name, kind }: AnyEndpoint): Error {
    const hasNamesake = [...scripts.keys()].some((scripted) => scripted.name === name);
    const wayOut = hasNamesake
      ? 'Another endpoint of that name has one: script the same value that the app calls.'
      : `Give it one, as in transport.on(endpoint, { ${kind === 'stream' ? 'messages' : 'data'} }).`;
    return failure(name, 'unexpected', `the transport has no script for this endpoint. ${wayOut}`);
  }

  async function respond(arrival: Arrival): Promise<AnyReply> {
    const endpoint = arrival.attempt.endpoint;
    const { request, give, replied } = await record(arrival);
    const step = nextStep(endpoint);
    log.push({ endpoint, request });
    for (const wake of waiting.splice(0)) wake();

    if (!step) throw unscripted(endpoint);
    const answer = typeof step === 'function' ? await step(request) : step;
    if (answer !== 'hold') give(answer);
    return replied;
  }

  const requests = (endpoint?: AnyEndpoint): RecordedRequest[] =>
    log.filter((row) => !endpoint || row.endpoint === endpoint).map((row) => row.request);

  const transport = {
    '~install': (host: Host) => connect(host, { respond, knows: (endpoint) => scripts.has(endpoint) }),
    requests,

    on(endpoint: AnyEndpoint, ...steps: ScriptStep[]) {
      if (!endpoint?.kind) {
        throw new TypeError('transport.on: pass an endpoint made by query(), mutation() or stream().');
      }
      const isStep = (step: unknown): boolean => step === 'hold' || typeof step === 'function' || isReply(step);
      if (steps.length === 0 || !steps.every(isStep)) throw wrongReply(endpoint);
      scripts.set(endpoint, steps);
      return transport;
    },

    async request(endpoint: AnyEndpoint, number = 1) {
      if (!Number.isInteger(number) || number < 1) {
        throw failure(endpoint.name, 'unexpected', `requests are counted from 1, so there is no number ${number}.`);
      }
      while (requests(endpoint).length < number) await new Promise<void>((wake) => void waiting.push(wake));
      return requests(endpoint)[number - 1];
    },
  };
  return transport as unknown as Transport;
}
