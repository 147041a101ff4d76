import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeFiles } from '../package/workspace.ts';
import { serve } from '../support/server.ts';
import { attempt, folder, generate, json, ref, specOf, wirechart } from './support.ts';

const exportsOf = ({ code }: { code: string }) =>
  Array.from(code.matchAll(/^export const (\S+) = \S+ (\w+)/gm), ([, name, kind]) => `${name} ${kind}`);
const namesOf = (result: { code: string }) => exportsOf(result).map((each) => each.split(' ')[0]);
function file(name: string, content: string | Uint8Array) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

const shop = specOf({
  '/pets': { get: { operationId: 'list-pets', tags: ['pets'] }, post: { operationId: 'AddPet', tags: ['pets'] } },
  '/search': { post: { operationId: 'search', tags: ['a, b'] } },
  '/chat': {
    post: { operationId: 'chat', responses: { 200: { content: { 'application/json': {}, 'text/event-stream': {} } } } },
  },
});

describe('options', () => {
  test.each([
    [[], ['listPets query', 'addPet mutation', 'search mutation', 'chat mutation']],
    [
      ['--tag', 'pets'],
      ['listPets query', 'addPet mutation'],
    ],
    [
      ['--tag', 'a, b', '--operation', 'list-pets,addPet'],
      ['listPets query', 'addPet mutation', 'search mutation'],
    ],
    [['--operation', 'search', '--as-query', 'search'], ['search query']],
    [['--operation', 'chat', '--as-stream', 'chat'], ['chat stream']],
  ])('%j choose %j', (options, expected) => {
    expect(exportsOf(generate(shop, ...options))).toEqual(expected);
  });

  test('a tag or name that the spec lacks is an error that lists those it has', () => {
    expect(attempt(shop, '--tag', 'pet')).toMatchObject({
      exitCode: 1,
      code: '',
      printed: '--tag: the spec has no "pet". It has pets, a, b.',
    });
  });

  test('--cache-tags warns if no operation has a tag', () => {
    expect(generate(shop, '--cache-tags').printed).not.toContain('--cache-tags');
    expect(generate(shop, '--cache-tags', '--operation', 'chat').printed).toContain('the operations have no tags');
  });

  test('--out keeps a copy of a file that the command did not write, and none of its own', () => {
    writeFiles(folder, { 'slip/api.ts': 'mine', 'slip/api.ts.bak': 'older', 'slip/shop.json': shop });
    const run = () => wirechart('openapi', join(folder, 'slip/shop.json'), '--out', join(folder, 'slip/api.ts'));
    expect(run().printed).toMatch(/was not written by this command.*api\.ts\.bak2/);
    expect(run().printed).not.toContain('was not written');
    const copies = readdirSync(join(folder, 'slip')).filter((name) => name.includes('.bak'));
    expect(copies.map((name) => readFileSync(join(folder, 'slip', name), 'utf8'))).toEqual(['older', 'mine']);
  });

  test('--help names every option, and a misuse gets it too', () => {
    const { exitCode, printed } = wirechart('openapi', '--help');
    expect(exitCode).toBe(0);
    for (const option of [
      'out',
      'tag',
      'operation',
      'as-query',
      'as-stream',
      'zod',
      'cache-tags',
      'check',
      'encoding',
    ]) {
      expect(printed).toContain(`--${option} `);
    }
    for (const args of [[], ['openapi'], ['openapi', 'a', '--nope'], ['swagger', 'a'], ['openapi', 'a', '--check']]) {
      expect(wirechart(...args)).toMatchObject({ exitCode: 2, printed: expect.stringContaining('Usage:') });
    }
  });

  test('--check passes for the same code with any line ends, fails for any other, and writes nothing', () => {
    const { file: out, name, code } = generate(shop);
    const check = (...more: string[]) =>
      wirechart('openapi', join(folder, `${name}.json`), '--out', out, '--check', ...more);
    writeFileSync(out, code.replaceAll('\n', '\r\n'));
    expect(check().exitCode).toBe(0);
    expect(check('--cache-tags')).toMatchObject({ exitCode: 1, printed: expect.stringMatching(/is out of date/) });
    expect(readFileSync(out, 'utf8')).toBe(code.replaceAll('\n', '\r\n'));
  });
});

describe('the output', () => {
  test('is the same bytes for the same spec, and the command says what it wrote and what it left out', () => {
    const body = { requestBody: { required: true, ...json({}) } };
    const spec = specOf({
      '/a': { get: body, trace: {}, put: {}, head: {}, additionalOperations: { COPY: {} } },
      '/b?x={y}': { get: {} },
    });
    const { code, lines, file: out } = generate(spec);
    expect(generate(spec).code).toBe(code);
    expect(lines).toEqual([
      'Left out getA (GET /a): it needs a body, which fetch cannot send with GET.',
      'Left out traceA (TRACE /a): Wirechart has no verb TRACE.',
      'Left out copyA (COPY /a): Wirechart has no verb COPY.',
      'Left out getBXByY (GET /b?x={y}): its path has a parameter in a query string.',
      `Wrote ${out}: 1 query, 1 mutation; 4 left out.`,
    ]);
  });

  test('is left as it was when the command fails, and is never the spec', () => {
    writeFiles(folder, {
      'kept/api.ts': 'old',
      'kept/spec.json': specOf({ '/a': { get: { responses: { 200: json(ref('Gone')) } } } }),
      'kept/shop.json': shop,
    });
    const [out, broken, whole] = ['api.ts', 'spec.json', 'shop.json'].map((name) => join(folder, 'kept', name));
    expect(wirechart('openapi', broken!, '--out', out!).exitCode).toBe(1);
    expect(wirechart('openapi', whole!, '--out', whole!).printed).toMatch(/is the spec itself/);
    expect(wirechart('openapi', whole!, '--out', join(folder, 'kept')).printed).toMatch(/cannot be written/);
    expect([readFileSync(out!, 'utf8'), readdirSync(join(folder, 'kept')).length]).toEqual(['old', 3]);
    expect(readdirSync(folder).filter((name) => name.endsWith('.tmp'))).toEqual([]);
  });
});

describe('names', () => {
  test.each([
    [undefined, 'getPetsById'],
    ['repos/get-content', 'reposGetContent'],
    ['GET_USER', 'getUser'],
    ['HTTPStatus', 'httpStatus'],
    ['delete', 'delete_'],
    ['query', 'query_'],
    ['2fa', '_2fa'],
    ['größe', 'größe'],
    ['!!!', 'getPetsById'],
  ])('the operationId %s gives %s', async (operationId, name) => {
    expect(Object.keys(await generate(specOf({ '/pets/{id}': { get: { operationId } } })).load())).toEqual([name]);
  });

  test('a repeated operationId gives names that depend neither on the order nor on the choice', () => {
    const paths = Object.entries({
      '/a': { get: { operationId: 'list' } },
      '/b': { get: { operationId: 'list', tags: ['b'] } },
    });
    expect(namesOf(generate(specOf(Object.fromEntries(paths))))).toEqual(['list', 'listGetB']);
    expect(namesOf(generate(specOf(Object.fromEntries(paths.toReversed()))))).toEqual(['listGetB', 'list']);
    expect(namesOf(generate(specOf(Object.fromEntries(paths)), '--tag', 'b'))).toEqual(['listGetB']);
  });
});

describe('a spec', () => {
  const yaml =
    'openapi: 3.0\ninfo: { title: Größe €, version: 1 }\npaths:\n  /a:\n    get:\n      responses:\n        204: {}\n';
  const utf16 = (text: string) => Buffer.from(text, 'utf16le');
  const utf32 = (text: string) => new Uint8Array(Uint32Array.from(text, (letter) => letter.codePointAt(0)!).buffer);

  test.each([
    ['UTF-8 with a mark', `\ufeff${yaml}`],
    ['CRLF', yaml.replaceAll('\n', '\r\n')],
    ['CR', yaml.replaceAll('\n', '\r')],
    ['UTF-16', utf16(`\ufeff${yaml}`)],
    ['UTF-16 without a mark', utf16(yaml)],
    ['big-endian UTF-16', utf16(`\ufeff${yaml}`).swap16()],
    ['UTF-32', utf32(yaml)],
    [
      'JSON with comments and a last comma',
      '// a comment\n{ /* "another" */ "openapi":"3.0.0","info":{"title":"Größe €","version":"1"},"paths":{"/a":{"get":{"responses":{"204":{}}}},}}',
    ],
  ])('saved as %s gives the same code', (_, content) => {
    expect(generate(file('saved.txt', content)).code).toBe(generate(file('plain.yaml', yaml)).code);
  });

  test('in a code page is read as Windows-1252 with a warning, or as --encoding says', () => {
    const saved = file('legacy.yaml', Buffer.from(yaml.replace('€', '\x80'), 'latin1'));
    expect(generate(saved)).toMatchObject({
      code: expect.stringContaining('Größe €'),
      printed: expect.stringMatching(/legacy.yaml:2: this is not UTF-8.*--encoding/),
    });
    expect(generate(saved, '--encoding', 'windows-1251').code).toContain('GrцЯe Ђ');
  });

  test('with a misspelt type gets a warning that names the place', () => {
    const { lines } = generate(specOf({ '/a': { get: { responses: { 200: json({ type: 'Integer' }) } } } }));
    expect(lines[0]).toMatch(/200\/content\/application~1json\/schema: there is no type "Integer"/);
  });

  test('may be spread over local files, which refer to each other', () => {
    writeFiles(folder, {
      'split/api.yaml': 'openapi: 3.1.0\npaths:\n  /pets:\n    $ref: paths/all%20pets.yaml\n',
      'split/paths/all pets.yaml':
        'get:\n  responses:\n    200:\n      content:\n        application/json:\n          schema: { $ref: ../models/pet.json }\n',
      'split/models/pet.json': {
        properties: { owner: { $ref: 'people.yaml#/a~1b/Owner' }, tag: { $ref: '#tag' } },
        $defs: { Tag: { $anchor: 'tag', type: 'string' } },
      },
      'split/models/people.yaml': 'a/b:\n  Owner:\n    properties:\n      pet: { $ref: pet.json }\n',
    });
    const { code } = generate(join(folder, 'split/api.yaml'));
    for (const type of ['Pet = { owner?: Owner; tag?: Tag }', 'Owner = { pet?: Pet }', 'Tag = string']) {
      expect(code).toContain(`export type ${type};`);
    }
  });

  test('may use one anchor hundreds of times, and merge keys', () => {
    const paths = Array.from({ length: 300 }, (_, index) => `  /a${index}: { get: { <<: *shared } }`).join('\n');
    const result = generate(
      file('anchors.yaml', `openapi: 3.0.0\nx-shared: &shared { security: [] }\npaths:\n${paths}`),
    );
    expect(result.code.match(/auth: false/g)).toHaveLength(300);
  });

  const multiplied = (use: (anchor: string) => string) =>
    `openapi: 3.0.0\na0: &a0 { x: 1 }\n${Array.from({ length: 30 }, (_, n) => `a${n + 1}: &a${n + 1} ${use(`*a${n}`)}`).join('\n')}`;
  const withSchema = (schema: unknown) =>
    JSON.stringify(specOf({ '/a': { get: { responses: { 200: json(schema) } } } }));
  const place = '#/paths/~1a/get/responses/200/content/application~1json/schema';

  test.each([
    ['a broken $ref', withSchema(ref('Gone')), `bad.yaml${place}: $ref "#/components/schemas/Gone" leads to nothing.`],
    ['a $ref to what objects inherit', withSchema({ $ref: '#/constructor' }), 'leads to nothing'],
    [
      'a $ref to a missing file',
      withSchema({ $ref: 'gone.yaml' }),
      /bad.yaml#.*schema: \$ref: .*gone.yaml does not exist/,
    ],
    ['a $ref to a folder', withSchema({ $ref: '.' }), 'it is not a file'],
    [
      'a path that is itself',
      JSON.stringify(specOf({ '/a': { $ref: '#/paths/~1a' } })),
      'bad.yaml#/paths/~1a: this $ref leads back to itself.',
    ],
    ['aliases that multiply', multiplied((alias) => `[${alias}, ${alias}]`), /bad.yaml:\d+:\d+: the aliases multiply/],
    [
      'merges that multiply',
      multiplied((alias) => `{ <<: [${alias}, ${alias}] }`),
      /bad.yaml:\d+:\d+: the aliases multiply/,
    ],
    ['an alias of itself', 'openapi: 3.0.0\na: &a [*a]', 'bad.yaml:2:8: the alias *a is inside its own anchor'],
    ['broken JSON', '{\n  "openapi": "3.0.0"\n  "paths": {}\n}', /bad.yaml:3:\d+: this is not valid JSON or YAML/],
    [
      'endless nesting',
      withSchema(0).replace(':0}', `:${'{"items":'.repeat(20_000)}{}${'}'.repeat(20_000)}}`),
      'nested too deeply',
    ],
    ['another version', 'openapi: 4.0.0', 'bad.yaml: it is of version 4.0.0'],
    ['something else', '<html></html>', 'it has no `openapi` or `swagger` field'],
    ['nothing', '', 'it has no `openapi` or `swagger` field'],
  ])('with %s is an error that names the file and the place', (_, content, message) => {
    const { exitCode, printed, code } = attempt(file('bad.yaml', content));
    expect([exitCode, code]).toEqual([1, '']);
    expect(printed).toMatch(message);
  });

  test('is never fetched, and neither is a remote $ref', async () => {
    const server = await serve((request) => request.reply({}));
    const url = `${server.url}/pet.json`;
    expect(attempt(url).printed).toMatch(/is not fetched. Download it/);
    expect(attempt(file('bad.yaml', withSchema({ $ref: url }))).printed).toContain(
      `bad.yaml${place}: $ref: ${url} is not fetched`,
    );
    await fetch(server.url);
    expect(server.requests).toHaveLength(1);
  });
});
