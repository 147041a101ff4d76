import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeFiles } from '../package/workspace.ts';
import { compile, folder, generate, json, modes, ref, specOf } from './support.ts';

const text = { type: 'string' };
const schemas = {
  Tree: { type: 'object', required: ['children'], properties: { children: { type: 'array', items: ref('Tree') } } },
  Pet: {
    type: 'object',
    required: ['name'],
    properties: { name: text },
    oneOf: [ref('Cat'), ref('Dog')],
    discriminator: { propertyName: 'kind', mapping: { cat: '#/components/schemas/Cat' } },
  },
  Cat: { allOf: [ref('Pet'), { required: ['lives'], properties: { lives: { type: 'integer' } } }] },
  Dog: { allOf: [ref('Pet'), { properties: { tricks: { type: 'array', items: text } } }] },
  Loop: ref('Loop'),
  Either: { anyOf: [ref('Either'), text] },
  Size: { type: 'string', enum: ['s', 'm'], nullable: true },
  Count: { type: ['integer', 'null'] },
  Pair: { type: 'array', prefixItems: [text, { type: 'number' }], items: false, minItems: 1 },
  Scores: { type: 'object', additionalProperties: { type: 'number' } },
  User: {
    type: 'object',
    required: ['id', 'password'],
    properties: {
      id: { type: 'integer', readOnly: true },
      password: { ...text, writeOnly: true },
      role: { ...text, default: 'guest', description: 'What the user may do.' },
    },
  },
  Team: { type: 'object', required: ['lead'], properties: { lead: ref('User') } },
  Named: { allOf: [{ properties: { name: text } }, { required: ['name'] }] },
  Photo: { type: 'object', required: ['file'], properties: { file: { type: 'string', format: 'binary' } } },
};
const problem = (field: string) => json({ type: 'object', required: [field], properties: { [field]: text } });
const spec = specOf(
  {
    ...Object.fromEntries(
      Object.keys(schemas).map((name) => [`/${name}`, { get: { responses: { 200: json(ref(name)) } } }]),
    ),
    '/teams/{id}': {
      parameters: [{ name: 'id', in: 'path', required: true, schema: { type: 'integer' } }],
      put: {
        operationId: 'saveTeam',
        summary: 'Saves a team.',
        requestBody: { required: true, ...json(ref('Team')) },
        responses: { 204: {}, 404: {}, 422: problem('field'), '5XX': problem('trace'), default: problem('title') },
      },
    },
    '/photos': {
      post: {
        requestBody: { required: true, content: { 'multipart/form-data': { schema: ref('Photo') } } },
        responses: { 200: { content: { 'image/png': {} } } },
      },
    },
  },
  { components: { schemas } },
);

const usage = (name: string) => `
  import { expectTypeOf } from 'vitest';
  import { createClient, outcome } from 'wirechart';
  import * as api from './${name}.ts';
  const client = createClient();

  expectTypeOf((await client.fetch(api.getTree)).children[0]!.children).toEqualTypeOf<api.Tree[]>();
  const pet = await client.fetch(api.getPet);
  expectTypeOf(pet.name).toEqualTypeOf<string>();
  if (pet.kind === 'cat') expectTypeOf(pet.lives).toEqualTypeOf<number>();
  else expectTypeOf(pet.kind).toEqualTypeOf<'Dog'>();
  expectTypeOf<api.Cat['name']>().toEqualTypeOf<string>();
  expectTypeOf<api.Loop>().toBeUnknown();
  expectTypeOf<api.Either>().toEqualTypeOf<string>();
  expectTypeOf<api.Size>().toEqualTypeOf<'s' | 'm' | null>();
  expectTypeOf<api.Count>().toEqualTypeOf<number | null>();
  expectTypeOf<api.Pair>().toEqualTypeOf<[string, number?]>();
  expectTypeOf<api.Scores>().toEqualTypeOf<Record<string, number>>();
  expectTypeOf<api.Named['name']>().toEqualTypeOf<string>();
  expectTypeOf<api.User>().toEqualTypeOf<{ id: number; role?: string }>();
  expectTypeOf<api.TeamInput['lead']>().toEqualTypeOf<{ password: string; role?: string }>();

  expectTypeOf(await client.mutate(api.postPhotos, { body: { file: new Blob() } })).toEqualTypeOf<Blob>();
  expectTypeOf<api.Photo['file']>().toEqualTypeOf<string>();
  const body = { lead: { password: '' } };
  // @ts-expect-error -- the id is a number
  void client.mutate(api.saveTeam, { path: { id: '7' }, body });
  const { data, error } = await outcome(client.mutate(api.saveTeam, { path: { id: 7 }, body }));
  expectTypeOf(data).toEqualTypeOf<undefined>();
  if (error?.status === 422) expectTypeOf(error.body).toEqualTypeOf<{ field: string }>();
  if (error?.status === 503) expectTypeOf(error.body).toEqualTypeOf<{ trace: string }>();
  if (error?.status === 409) expectTypeOf(error.body).toEqualTypeOf<{ title: string }>();
  if (error?.status === 404) expectTypeOf(error.body).toBeUnknown();`;

test.each(modes)('the types are those of the schemas: %s', { timeout: 120_000 }, async (...mode) => {
  const { name, code } = generate(spec, ...mode);
  writeFiles(folder, { 'usage.ts': usage(name) });
  expect(await compile([join(folder, 'usage.ts')])).toEqual([]);
  expect(code).toContain('/** Saves a team. */\nexport const saveTeam =');
  expect(code).toContain('  /**\n   * What the user may do.\n   * @default "guest"\n   */\n  role?: string;');
});

test.each([
  ['Tree', { children: [{ children: [] }] }, { children: [{}] }],
  ['Pet', { name: 'Tom', kind: 'cat', lives: 9 }, { name: 'Tom', kind: 'cat' }],
  ['Cat', { name: 'Tom', lives: 9 }, { lives: 9 }],
  ['Either', 'a', 1],
  ['Size', null, 'xl'],
  ['Count', null, 1.5],
  ['Pair', ['a'], ['a', 1, 2]],
  ['Scores', { a: 1 }, { a: 'one' }],
  ['User', { id: 1 }, { password: '' }],
  ['Named', { name: 'a' }, {}],
])('the zod schema of %s takes %j, and not %j', async (name, valid, invalid) => {
  const { response } = (await generate(spec, '--zod', '--operation', `get${name}`).load())[`get${name}`].declaration;
  expect([response.parse(valid), response.safeParse(invalid).success]).toEqual([valid, false]);
});
