import * as fc from 'fast-check';
import { XMLBuilder, XMLParser } from 'fast-xml-parser';
import * as v from 'valibot';
import { describe, expect, test } from 'vitest';
import { losslessJson, mutation, RequestError, type Converter } from 'wirechart';
import { z } from 'zod';
import { setup } from '../support/client.ts';
import { failureOf, receive, wire } from './exchange.ts';

const xml: Converter = {
  name: 'xml',
  contentType: 'application/xml',
  matches: /[/+]xml/,
  encode: (value) => new XMLBuilder().build(value),
  decode: ({ text }) => new XMLParser().parse(text()),
};

describe('an XML converter', () => {
  const converters = [xml];

  test('works in both directions when the endpoint names it', async () => {
    const { client, server } = await setup(({ response, text }) => response.end(text), { converters });
    const body = { note: { text: 'a < b' } };
    expect(await client.mutate(mutation('POST notes', { encoding: 'xml', decoding: 'xml' }), { body })).toEqual(body);
    expect(server.requests[0]).toMatchObject({
      text: '<note><text>a &lt; b</text></note>',
      headers: { 'content-type': 'application/xml', accept: 'application/xml' },
    });
  });

  test('is chosen by content type in both directions, and leaves JSON alone', async () => {
    expect(await receive({ body: '<a>1</a>', type: 'application/atom+xml' }, {}, { converters })).toEqual({ a: 1 });
    expect(await receive({ body: '{"a":2}' }, {}, { converters })).toEqual({ a: 2 });
    const { send } = await wire({ converters });
    expect((await send('POST a', { body: { a: 1 }, headers: { 'content-type': 'text/xml' } })).text).toBe('<a>1</a>');
  });

  test('reads the body of a failure, while a gateway’s JSON is still read as JSON', async () => {
    const failed = (body: string, type: string) =>
      failureOf(receive({ status: 400, body, type }, { decoding: 'xml' }, { converters }));
    expect((await failed('<fault>no</fault>', 'text/xml')).body).toEqual({ fault: 'no' });
    expect((await failed('{"fault":"no"}', 'application/json')).body).toEqual({ fault: 'no' });
  });
});

test('the first converter that matches wins', async () => {
  const converters = ['first', 'second'].map((name) => ({ name, matches: /csv/g, decode: () => name }));
  for (let round = 0; round < 2; round++) {
    expect(await receive({ body: 'a', type: 'text/csv' }, {}, { converters })).toBe('first');
  }
});

test('the JSON parser can be swapped, and the built-in writer stays', async () => {
  const converters: Converter[] = [{ name: 'json', decode: ({ text }) => JSON.parse(text().replace(/^\)\]\}'/, '')) }];
  const { client } = await setup(({ response, text }) => response.end(`)]}'${text}`), { converters });
  expect(await client.mutate(mutation('POST echo'), { body: { a: 1 } })).toEqual({ a: 1 });
});

test('a converter that throws gives a parse failure with the cause', async () => {
  const cause = new Error('bad row');
  const converters = [{ name: 'csv', decode: () => Promise.reject(cause) }];
  expect(await failureOf(receive({ body: 'a;b' }, { decoding: 'csv' }, { converters }))).toMatchObject({
    kind: 'parse',
    cause,
  });
});

test('a converter reports a fault in the body by throwing a RequestError', async () => {
  const fault = new RequestError({ kind: 'api', message: 'no such note', code: 'Client' });
  const converters = [{ name: 'soap', decode: () => Promise.reject(fault) }];
  const error = await failureOf(receive({ body: '<Fault/>' }, { decoding: 'soap' }, { converters }));
  expect(error).toMatchObject({ kind: 'api', code: 'Client', endpoint: 'GET thing' });
});

describe('lossless JSON', () => {
  const options = { converters: [losslessJson] };

  test('keeps a 64-bit id exact, where the default rounds it', async () => {
    const body = '{"id":9007199254740993}';
    expect(await receive({ body }, {}, options)).toEqual({ id: '9007199254740993' });
    expect(await receive({ body })).toEqual({ id: 9007199254740992 });
  });

  test('sends a bigint as a number, and a string of digits as a string', async () => {
    const { send } = await wire(options);
    const { text, headers } = await send('POST a', { body: [-9007199254740993n, '9007199254740993'] });
    expect([text, headers['content-type']]).toEqual(['[-9007199254740993,"9007199254740993"]', 'application/json']);
  });

  test('changes nothing but the integers that a number cannot hold', async () => {
    const { client } = await setup(({ response, text }) => response.end(text), options);
    const awkward = fc.constantFrom('"12345678901234567890', '\\', 0.12345678901234568, 1e300, 2 ** 53 - 1);
    const plain = fc.oneof(awkward, fc.string(), fc.maxSafeInteger(), fc.double({ min: 1e-9, max: 1e9, noNaN: true }));
    await fc.assert(
      fc.asyncProperty(fc.array(plain), fc.bigInt({ min: 2n ** 53n, max: 2n ** 70n }), async (values, id) => {
        expect(await client.mutate(mutation('POST echo'), { body: { values, id } })).toEqual({ values, id: `${id}` });
      }),
      { seed: 3, numRuns: 60 },
    );
  });
});

const toDate = ({ year, month, day }: any) => new Date(Date.UTC(year, month - 1, day));
const toId = ({ id }: any) => id;

describe.for([
  {
    library: 'zod',
    response: z.object({ due: z.object({ year: z.number(), month: z.number(), day: z.number() }).transform(toDate) }),
    body: z.object({ merchants: z.array(z.object({ id: z.number() }).transform(toId)) }),
  },
  {
    library: 'valibot',
    response: v.object({
      due: v.pipe(v.object({ year: v.number(), month: v.number(), day: v.number() }), v.transform(toDate)),
    }),
    body: v.object({ merchants: v.array(v.pipe(v.object({ id: v.number() }), v.transform(toId))) }),
  },
])('a $library schema', ({ response, body }) => {
  test('makes a Date of a field in the response', async () => {
    const data = await receive({ body: '{"due":{"year":2030,"month":2,"day":3}}' }, { response });
    expect(data).toEqual({ due: new Date('2030-02-03') });
  });

  test('sends a list of merchants as a list of ids', async () => {
    const { send } = await wire();
    const merchants = [1, 2].map((id) => ({ id, name: 'shop' }));
    expect((await send('POST offers', { body: { merchants } }, { body })).text).toBe('{"merchants":[1,2]}');
  });

  test('names the field of a response that it refuses', async () => {
    const error = await failureOf(receive({ body: '{"due":{"year":2030,"month":"May","day":3}}' }, { response }));
    expect(error).toMatchObject({ kind: 'validation', issues: [{ path: 'due.month' }], retryable: false });
    expect(error.message).toContain('due.month');
  });

  test('names the field of a body that it refuses', async () => {
    const { refusal } = await wire();
    expect(await refusal('POST offers', { body: { merchants: [{ id: 'x' }] } }, { body })).toContain('merchants.0.id');
  });
});
