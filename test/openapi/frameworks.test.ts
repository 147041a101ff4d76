// What the specs that Spring, FastAPI, Django, Rails and Kubernetes write have beyond the specification's own examples.
import { describe, expect, test } from 'vitest';
import { extend, messagesOf } from 'wirechart';
import { setup } from '../support/client.ts';
import { compile, generate, json, modes, ref, specOf } from './support.ts';

const text = { type: 'string' };
const file = { type: 'string', format: 'binary' };
const object = (properties: object, rest?: object) => ({ type: 'object', properties, ...rest });
const required = (properties: object) => object(properties, { required: Object.keys(properties) });
const only = async (generated: { load(): Promise<object> }) => Object.values<any>(await generated.load())[0];

describe.each(modes)('generated calls %s', (...mode) => {
  async function post(content: object, body: object) {
    const endpoint = await only(generate(specOf({ '/a': { post: { requestBody: { content } } } }), ...mode));
    const { client, server } = await setup((request) => request.reply({}));
    await client.mutate(endpoint, { body });
    return server.requests[0]!;
  }

  test('send a list whose part is JSON as one JSON part', async () => {
    const schema = object({ tags: { type: 'array', items: text } });
    const encoding = { tags: { contentType: 'application/json' } };
    const sent = await post({ 'multipart/form-data': { schema, encoding } }, { tags: ['a', 'b'] });
    expect(sent.text).toContain('name="tags"\r\nContent-Type: application/json\r\n\r\n["a","b"]\r\n');
  });

  test.each([
    ['beside JSON', object({ photo: file }), { photo: new Blob(['x']) }, 'photo'],
    [
      'inside an object',
      object({ user: object({ photo: file }) }),
      { user: { photo: new Blob(['x']) } },
      'user[photo]',
    ],
  ])('send a file that is offered %s as multipart', async (_, schema, body, name) => {
    const sent = await post({ 'application/json': { schema }, 'multipart/form-data': { schema } }, body);
    expect(sent.text).toContain(`name="${name}"; filename="blob"`);
  });

  test('take a file for a field that holds CSV', async () => {
    const schema = object({ rows: { ...text, contentMediaType: 'text/csv' } });
    const sent = await post({ 'multipart/form-data': { schema } }, { rows: new Blob(['a,b'], { type: 'text/csv' }) });
    expect(sent.text).toContain('Content-Type: text/csv\r\n\r\na,b');
  });

  test('send a map whose one key is "encoded" as a map', async () => {
    const form = { schema: object({ metadata: { type: 'object' } }), encoding: { metadata: { style: 'deepObject' } } };
    const sent = await post({ 'application/x-www-form-urlencoded': form }, { metadata: { encoded: 'yes' } });
    expect(sent.text).toBe('metadata%5Bencoded%5D=yes');
  });

  test('send an object as a merge patch, where a JSON Patch is offered first', async () => {
    const patch = { schema: { type: 'object' } };
    const sent = await post({ 'application/json-patch+json': patch, 'application/merge-patch+json': patch }, { a: 1 });
    expect(sent.headers['content-type']).toBe('application/merge-patch+json');
  });
});

test.each([
  ['an empty JSON schema beside a PDF', { 200: { content: { ...json({}).content, 'application/pdf': {} } } }, 'blob'],
  ['a zip file beside a 202 in JSON', { 200: { content: { 'application/zip': {} } }, 202: json(object({})) }, 'blob'],
  ['bytes of any type', { 200: { content: { '*/*': { schema: { ...text, format: 'byte' } } } } }, 'blob'],
  ['a string as text or JSON', { 200: { content: { 'text/plain': { schema: text }, ...json(text).content } } }, 'text'],
])('%s is not parsed as JSON', async (_, responses, decoding) => {
  const { declaration } = await only(generate(specOf({ '/a': { get: { responses } } })));
  expect([declaration.decoding, declaration.response]).toEqual([decoding, undefined]);
});

test('beside a redirect, `default` describes the failures', async () => {
  const responses = { 302: {}, default: json(object({ message: text })) };
  const { declaration } = await only(generate(specOf({ '/a': { get: { responses } } })));
  expect([declaration.response, Object.keys(declaration.errors)]).toEqual([undefined, ['default']]);
});

test('a watch in the manner of Kubernetes is a stream of lines', async () => {
  const content = { ...json(object({})).content, 'application/json;stream=watch': { schema: object({}) } };
  const spec = specOf({ '/a': { get: { operationId: 'watch', responses: { 200: { content } } } } });
  const { client } = await setup((request) => request.reply({ type: 'ADDED' }));
  const messages = await Array.fromAsync(messagesOf(client, await only(generate(spec, '--as-stream', 'watch'))));
  expect(messages).toEqual([{ type: 'ADDED' }]);
});

test('events of which only some hold JSON come as text, with a warning', async () => {
  const itemSchema = { oneOf: [object({ data: { ...text, contentSchema: object({}) } }), object({ data: text })] };
  const responses = { 200: { content: { 'text/event-stream': { itemSchema } } } };
  const generated = generate(specOf({ '/a': { get: { responses } } }));
  expect(generated.printed).toContain('only some of its events hold JSON');
  expect((await only(generated)).declaration.decoding).toBe('text');
});

test('`extend` keeps the generated styles beside its own', async () => {
  const parameters = ['a', 'b'].map((name) => ({ name, in: 'query', explode: false, schema: { type: 'array' } }));
  const generated = await only(generate(specOf({ '/a': { get: { parameters } } })));
  const { client, server } = await setup((request) => request.reply({}));
  await client.fetch(extend<any>(generated, { styles: { query: { b: 'pipe' } } }), { query: { a: [1, 2], b: [3, 4] } });
  expect(server.requests[0]!.url).toBe('/a?a=1,2&b=3%7C4');
});

test('callbacks, `allowReserved` and `$dynamicRef` are named', () => {
  const parameters = [{ name: 'q', in: 'query', allowReserved: true, schema: { $dynamicRef: '#item' } }];
  const { printed } = generate(specOf({ '/a': { get: { parameters, callbacks: {} } } }));
  for (const word of ['callbacks', 'allowReserved', '$dynamicRef']) expect(printed).toContain(word);
});

describe('schemas', () => {
  const schemas = {
    Base: required({ id: text, name: text }),
    ReadOnlyId: { allOf: [ref('Base'), object({ id: { readOnly: true } })] },
    NullName: { allOf: [ref('Base'), object({ name: { ...text, nullable: true } })] },
    Nested: required({ id: text, child: { allOf: [ref('Nested'), object({ id: { readOnly: true } })] } }),
    Pet: { ...required({ kind: text }), discriminator: { propertyName: 'kind', mapping: { cat: 'Cat', dog: 'Dog' } } },
    Cat: { allOf: [ref('Pet'), required({ lives: { type: 'integer' } })] },
    Dog: { allOf: [ref('Pet'), required({ trick: text })] },
    Animal: { oneOf: [ref('Cat'), ref('Dog')] },
    WithDefault: { oneOf: [ref('Cat'), ref('Base')], discriminator: { propertyName: 'kind', defaultMapping: 'Base' } },
    Kind: { ...text, enum: ['square'] },
    Square: required({ kind: { allOf: [ref('Kind')] } }),
    Figure: { oneOf: [ref('Square')], discriminator: { propertyName: 'kind' } },
    Snowflake: { type: 'integer', format: 'int64' },
    Port: { ...text, format: 'int-or-string' },
    Extensions: { type: 'object', patternProperties: { '^x-': text } },
    Address: { ...text, anyOf: [{ format: 'ipv4' }, { format: 'ipv6' }] },
    Choice: { type: ['string', 'null'], enum: ['a'] },
    Choices: { type: 'array', items: text, enum: ['a', 'b'] },
    Level: { type: 'integer', enum: ['1'] },
  };
  const paths = Object.keys(schemas).map((name) => [
    `/${name}`,
    { post: { requestBody: { required: true, ...json(ref(name)) }, responses: { 200: json(ref(name)) } } },
  ]);
  const spec = specOf(Object.fromEntries(paths), { components: { schemas } });

  test.each(modes)('compile %s', async (...mode) => {
    expect(await compile([generate(spec, ...mode).file])).toEqual([]);
  });

  test.each([
    ['ReadOnlyId', { name: 'a' }, {}],
    ['NullName', { id: 'a', name: null }, { id: 'a' }],
    ['Animal', { kind: 'cat', lives: 9 }, { kind: 'dog', lives: 9 }],
    ['WithDefault', { kind: 'other', id: 'a', name: 'b' }, { kind: 'other' }],
    ['Figure', { kind: 'square' }, { kind: 'Square' }],
    ['Snowflake', 2 ** 60, 1.5],
    ['Port', 80, true],
    ['Extensions', { 'x-a': 'a', n: 1 }, 1],
    ['Address', '::1', 1],
    ['Choice', null, 'b'],
    ['Choices', ['a'], 'a'],
    ['Level', 1, '1'],
  ])('a request for %s takes %j, and not %j', async (name, valid, invalid) => {
    const { body } = (await generate(spec, '--zod').load())[`post${name}`].declaration;
    expect([body.parse(valid), body.safeParse(invalid).success]).toEqual([valid, false]);
  });
});
