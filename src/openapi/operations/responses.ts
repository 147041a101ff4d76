import type { Place } from '../read/place.ts';
import { findProperty, typesOf } from '../shapes/keywords.ts';
import { text, unionOf, unknown, type Shape } from '../shapes/shape.ts';
import { contentOf, isConcrete, isPlainJson, mediaOf, preferred, type Media } from './media.ts';
import { isSwagger, LeftOut, mediaTypesOf, type Context } from './operation.ts';

/** What a call that succeeds gives or, for a stream, each of its messages. */
export interface Success {
  isStream: boolean;
  /** Absent if the spec does not say, or if the decoding does. */
  shape?: Shape | undefined;
  decoding?: 'text' | 'blob' | 'form' | undefined;
  /** Where the decoding's own is not the one. */
  accept?: string | undefined;
}

interface Reply {
  status: string;
  media: Media[];
}

function repliesOf({ operation }: Context, statuses: RegExp): Reply[] {
  const listed = operation.place.get('responses').entries();
  return listed
    .filter(([status]) => statuses.test(status))
    .map(([status, given]) => {
      const response = given.resolved();
      const types = isSwagger(operation) && response.has('schema') ? mediaTypesOf(operation, 'produces') : undefined;
      const media = types?.map((type) => mediaOf(type, response.get('schema'))) ?? contentOf(response);
      return { status: status.replace(/xx$/, 'XX'), media };
    });
}

export function readSuccess(context: Context, wantsStream: boolean): Success {
  const successes = repliesOf(context, /^2(\d\d|xx)$/i);
  const replies = successes.length > 0 ? successes : repliesOf(context, /^default$/);
  const isEmpty = ({ status }: Reply): boolean =>
    status === '204' || status === '205' || context.operation.method === 'HEAD';
  const withBodies = replies.filter((reply) => !isEmpty(reply));
  const all = withBodies.flatMap(({ media }) => media);
  const best = preferred(all, wantsStream ? ['stream'] : ['json', 'stream', 'text', 'form', 'multipart', 'file']);
  if (wantsStream && !best) {
    throw new LeftOut('it is to be a stream, and has no event stream or NDJSON among its responses.');
  }
  if (!best) {
    return {
      isStream: false,
      shape: replies.length > 0 && withBodies.length === 0 ? { kind: 'undefined' } : undefined,
    };
  }
  if (best.format === 'stream') return readMessages(context, best);

  const orNothing = (shape: Shape): Shape => unionOf([shape, { kind: 'undefined' }]);
  if (best.format === 'json') {
    const shapes = replies.map((reply): Shape => {
      const json = isEmpty(reply) ? undefined : preferred(reply.media, ['json']);
      return json ? context.schemas.read(json.schema) : { kind: 'undefined' };
    });
    return { isStream: false, shape: unionOf(shapes), accept: acceptFor([best]) };
  }
  const decoding = best.format === 'text' || best.format === 'form' ? best.format : 'blob';
  const whole = { text, form: unknown, blob: { kind: 'blob' } as Shape }[decoding];
  const shape = withBodies.length < replies.length ? orNothing(whole) : undefined;
  return { isStream: false, shape, decoding, accept: acceptFor(all.filter(({ format }) => format === best.format)) };
}

function acceptFor(media: readonly Media[]): string | undefined {
  const types = new Set(media.map(({ type }) => type).filter((type) => isConcrete(type) && !isPlainJson(type)));
  return [...types].join(', ') || undefined;
}

function readMessages({ schemas }: Context, { type, schema, place }: Media): Success {
  const isEvents = /event-stream/i.test(type);
  const whole = schema.unwrapped();
  const itemSchema = place?.get('itemSchema');
  const item = itemSchema?.exists ? itemSchema : whole.has('items') ? whole.get('items') : schema;
  const stream = { isStream: true, accept: isConcrete(type) ? type : undefined };
  const isText = (message: Place): boolean => typesOf(message.unwrapped()).includes('string');

  // OpenAPI 3.2 describes the whole event, whose `data` is text that may hold JSON.
  const fields = isEvents ? dataFieldsOf(item) : [];
  if (
    itemSchema?.exists ? fields.length > 0 : fields.length > 0 && fields.every((field) => field.has('contentSchema'))
  ) {
    const asJson = fields.filter((field) => field.has('contentSchema'));
    const plain = fields.filter(
      (field) => field.has('contentMediaType') || field.has('contentSchema') || isText(field),
    );
    if (asJson.length === 0 && plain.length > 0) return { ...stream, decoding: 'text' };
    const messages = asJson.length > 0 ? asJson.map((field) => field.get('contentSchema')) : fields;
    return { ...stream, shape: unionOf(messages.map((message) => schemas.read(message))) };
  }
  // A spec that calls the whole body a string says nothing of its messages.
  if (isText(item) && (isEvents || item === schema)) return isEvents ? { ...stream, decoding: 'text' } : stream;
  return { ...stream, shape: schemas.read(item) };
}

/** The schemas of `data`, in an event's schema and in each of its alternatives. */
function dataFieldsOf(event: Place): Place[] {
  const resolved = event.unwrapped();
  const branches = ['oneOf', 'anyOf'].flatMap((keyword) => resolved.get(keyword).items());
  return [event, ...branches].flatMap((each) => findProperty(each, 'data')?.unwrapped() ?? []);
}

/** The JSON bodies of failures, by their keys in `errors`. */
export function readErrors(context: Context): Map<string, Shape> {
  // With no response for a success, `default` is that one.
  const hasSuccess = repliesOf(context, /^2/).length > 0;
  const replies = repliesOf(context, hasSuccess ? /^([45](\d\d|xx|XX)|default)$/ : /^[45](\d\d|xx|XX)$/);
  const shapes = replies.map(({ status, media }): [string, Shape] => {
    const json = preferred(media, ['json']);
    return [status, json ? context.schemas.read(json.schema) : unknown];
  });
  // A status whose body is not described must not get the type of a range around it.
  const hasRange = shapes.some(([status, { kind }]) => !/^\d+$/.test(status) && kind !== 'unknown');
  return new Map(shapes.filter(([, { kind }]) => hasRange || kind !== 'unknown'));
}
