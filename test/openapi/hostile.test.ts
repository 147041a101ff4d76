import * as fc from 'fast-check';
import { parseSync } from 'vite';
import { expect, test } from 'vitest';
import { compile, generate, json } from './support.ts';

const pieces = [
  ['*/', '/*', '//', '`', '${', '}', '{', "'", '"', '\\', '\n', '\r', '\u2028', '\u202e', '\u001b[2J', '\0', '\ud800'],
  [
    '__proto__',
    'constructor',
    'toString',
    'default',
    'new',
    'z',
    'Blob',
    'typed',
    '0',
    '1e3',
    ' ',
    '#',
    '?',
    '%',
    '/',
    '~',
    ':',
  ],
  ['globalThis.escaped = 1;', '@ts-expect-error', '@ts-nocheck', '//# sourceMappingURL=x', '<script>', 'é', 'a'],
].flat();
const hostile = fc.oneof(
  fc.constantFrom(...pieces),
  fc.string({ unit: fc.constantFrom(...pieces), minLength: 1, maxLength: 5 }),
);

/** A spec in which `next` gives every string that is the author's to choose. */
function specWith(next: () => string) {
  const notes = () => ({ title: next(), summary: next(), description: next(), deprecated: true });
  const [cat, pet, kind, id, field] = [`cat${next()}`, next(), next(), next(), next()];
  const ref = (name: string) => ({
    $ref: `#/components/schemas/${name.replaceAll('~', '~0').replaceAll('/', '~1').replaceAll('%', '%25')}`,
  });
  const text = () => ({ type: 'string', pattern: next(), format: next(), default: next(), ...notes() });
  const object = () => ({
    ...notes(),
    required: [field, next()],
    properties: Object.fromEntries([
      [field, text()],
      [next(), { enum: [next(), next()] }],
      [next(), { const: next(), readOnly: true }],
    ]),
  });
  const parameter = (place: string, name = next()) => ({
    name,
    in: place,
    required: true,
    style: next(),
    schema: { type: 'array', items: text() },
    ...notes(),
  });
  const operation = () => ({
    ...notes(),
    operationId: next(),
    tags: [next(), next()],
    parameters: [
      parameter('path', id),
      parameter('query'),
      parameter('header'),
      parameter('cookie'),
      { ...parameter('header', 'X-A'), schema: { const: next() } },
    ],
    responses: Object.fromEntries([
      [200, { content: { [`application/${next()}+json`]: { schema: ref(pet) } } }],
      [422, json(object())],
      [next(), json(object())],
    ]),
  });
  const form = { schema: object(), encoding: Object.fromEntries([[field, { style: 'deepObject' }]]) };
  return {
    openapi: '3.1.0',
    info: { title: next(), version: next() },
    servers: [{ url: next() }],
    webhooks: Object.fromEntries([[next(), {}]]),
    paths: {
      [`/${next()}/{${id}}`]: {
        get: operation(),
        post: { ...operation(), requestBody: { content: { 'application/x-www-form-urlencoded': form } } },
      },
      '/plain': {
        put: { ...operation(), requestBody: { content: { [`text/${next()}`]: {} } } },
        patch: { ...operation(), requestBody: json(ref(cat)) },
        delete: { ...operation(), servers: [{ url: `https://files.example/${next()}` }] },
        additionalOperations: Object.fromEntries([[next(), operation()]]),
      },
    },
    components: {
      schemas: Object.fromEntries([
        [cat, object()],
        [
          pet,
          {
            ...notes(),
            oneOf: [ref(cat)],
            discriminator: { propertyName: kind, mapping: Object.fromEntries([[next(), ref(cat).$ref]]) },
          },
        ],
      ]),
    },
  };
}

const allowedNodes = new Set(
  [
    [
      'Program',
      'ImportDeclaration',
      'ImportSpecifier',
      'ExportNamedDeclaration',
      'VariableDeclaration',
      'VariableDeclarator',
    ],
    ['CallExpression', 'NewExpression', 'MemberExpression', 'ArrowFunctionExpression', 'ObjectExpression', 'Property'],
    ['ArrayExpression', 'Identifier', 'Literal'],
  ].flat(),
);
const allowedCalls = /^(query|mutation|stream|typed|checked|RegExp)$/;

/** What the code holds besides declarations, literals, and calls of Wirechart and zod. */
function strangeParts(node: any): string[] {
  if (typeof node !== 'object' || node === null) return [];
  const isStrange = node.type && !node.type.startsWith('TS') && !allowedNodes.has(node.type);
  const callee = node.callee?.name;
  const own = isStrange ? [node.type] : callee && !allowedCalls.test(callee) ? [callee] : [];
  return [...own, ...Object.values(node).flatMap(strangeParts)];
}

test(
  'hostile text in every string of a spec stays text, and the output only declares endpoints',
  { timeout: 300_000 },
  async () => {
    const files: string[] = [];
    const property = fc.asyncProperty(
      fc.array(hostile, { minLength: 150, maxLength: 150 }),
      fc.boolean(),
      async (texts, zod) => {
        let index = 0;
        const { code, file, lines, load } = generate(
          specWith(() => texts[index++ % texts.length]!),
          '--cache-tags',
          ...(zod ? ['--zod'] : []),
        );
        const { program, errors, comments } = parseSync('api.ts', code);
        expect([errors, strangeParts(program)]).toEqual([[], []]);
        expect(comments.filter(({ type }) => type === 'Line')).toEqual([]);
        expect(lines.join('')).not.toMatch(/[\p{Cc}\u2028\u202e]/u);

        const endpoints = Object.values<any>(await load());
        expect(endpoints.length).toBeGreaterThanOrEqual(2);
        for (const { kind, declaration } of endpoints) {
          expect(kind).toMatch(/^(query|mutation)$/);
          await declaration.response?.['~standard'].validate({});
        }
        expect(globalThis).not.toHaveProperty('escaped');
        files.push(file);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: Number(process.env.SPECS ?? 100), endOnFailure: true });
    expect(await compile(files)).toEqual([]);
  },
);
