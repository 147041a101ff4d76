import { globSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createClient } from 'wirechart';
import { root } from '../package/workspace.ts';
import { serve } from '../support/server.ts';
import { compile, generate, modes } from './support.ts';

const packages = join(root, 'node_modules');
const specs = globSync(['@readme/oas-examples/[0-9]*/**/*.{json,yaml}', '@scalar/galaxy/dist/*.{json,yaml}'], {
  cwd: packages,
});

test.each(modes)(
  'every public example generates, compiles under strict and imports: %s',
  { timeout: 300_000 },
  async (...mode) => {
    expect(specs.length).toBeGreaterThan(120);
    const all = specs.map((spec) => generate(join(packages, spec), '--cache-tags', ...mode));
    // Most come as both JSON and YAML.
    const distinct = [...new Map(all.map((each) => [each.code, each])).values()];
    expect(await compile(distinct.map(({ file }) => file))).toEqual([]);

    for (const { load } of distinct) {
      for (const { kind, declaration } of Object.values<any>(await load())) {
        expect(['query', 'mutation', 'stream']).toContain(kind);
        // A lazy schema is built, and could loop or throw, only when it is used.
        const { path, query, headers, body, response, errors } = declaration;
        for (const schema of [path, query, headers, body, response, ...Object.values(errors ?? {})].filter(Boolean)) {
          for (const value of [{}, [{}], null]) await schema['~standard'].validate(value);
        }
      }
    }
  },
);

test.each(modes)('calls of the pet store, from Swagger 2, send what it describes: %s', async (...mode) => {
  const api = await generate(join(packages, '@readme/oas-examples/2.0/yaml/petstore.yaml'), ...mode).load();
  const server = await serve(({ url, reply }) => reply(url.includes('findBy') ? [] : {}));
  const client = createClient({ baseUrl: `${server.url}/v2` });
  await client.fetch(api.findPetsByStatus, { query: { status: ['sold', 'pending'] } });
  await client.mutate(api.addPet, { body: { name: 'Rex', photoUrls: [] } });
  await client.mutate(api.updatePetWithForm, { path: { petId: 7 }, body: { name: 'Rex II' } });
  await client.mutate(api.deletePet, { path: { petId: 7 }, headers: { api_key: 'k' } });
  await client.mutate(api.uploadFile, { path: { petId: 7 }, body: { file: new File(['pixels'], 'rex.png') } });

  expect(server.requests.slice(0, 4).map(({ method, url, text }) => `${method} ${url} ${text}`.trim())).toEqual([
    'GET /v2/pet/findByStatus?status=sold&status=pending',
    'POST /v2/pet {"name":"Rex","photoUrls":[]}',
    'POST /v2/pet/7 name=Rex+II',
    'DELETE /v2/pet/7',
  ]);
  expect(server.requests[3]!.headers.api_key).toBe('k');
  expect(server.requests[4]!.text).toMatch(/name="file"; filename="rex.png"\r\n.*\r\n\r\npixels\r\n/);
  client.dispose();
});
