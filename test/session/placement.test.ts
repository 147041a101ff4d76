import { expect, test } from 'vitest';
import { mutation, query } from 'wirechart';
import { serve, type Received } from '../support/server.ts';
import { failureOf, getItem, item, signedIn } from './backend.ts';

test.each([
  [{ header: 'X-Token' }, ({ headers }: Received) => headers['x-token'], 'access-a-N'],
  [{ header: 'Authorization', scheme: 'Token' }, ({ headers }: Received) => headers.authorization, 'Token access-a-N'],
  [{ query: 'key' }, ({ url }: Received) => url, '/notes?key=access-a-N'],
  [{ form: 'key' }, ({ text }: Received) => text, 'text=hi&key=access-a-N'],
])('puts the token, and the new one on a replay, at %o', async (sendAs, read, wire) => {
  const { client, backend, api } = await signedIn({ sendAs });
  backend.expire();
  await client.mutate(mutation('POST notes', { encoding: 'form' }), { body: { text: 'hi' } });
  expect(api.requests.map(read)).toEqual([wire.replace('N', '1'), wire.replace('N', '2')]);
});

test.each([
  ['json', { text: 'héllo' }],
  ['multipart', { text: 'héllo', file: new File([new Uint8Array([0, 255, 13, 10])], 'a.bin') }],
] as const)('replays a %s POST with the same bytes and content type', async (encoding, body) => {
  const { client, backend, api } = await signedIn();
  backend.expire();
  await client.mutate(mutation('POST notes', { encoding }), { body });
  const [first, replay] = api.requests as [Received, Received];

  expect(replay.bytes).toEqual(first.bytes);
  expect(replay.headers['content-type']).toBe(first.headers['content-type']);
  const parsed = new Response(new Uint8Array(replay.bytes), { headers: replay.headers as Record<string, string> });
  expect(encoding === 'json' ? (await parsed.json()).text : (await parsed.formData()).get('text')).toBe('héllo');
});

const common = { headers: { 'x-app': 'app-secret' }, query: { tenant: 'app-secret' } };
const wireOf = ({ url, headers }: Received) => JSON.stringify([url, headers]);

test('sends no token, client-wide header or common parameter to another origin, and ignores its 401', async () => {
  const other = await serve(({ reply }) => reply({}, 401));
  const { client, api, auth } = await signedIn({}, common);
  await client.fetch(getItem, item(1));
  expect((await failureOf(client.fetch(query(`GET ${other.url}/next`)))).kind).toBe('http');

  expect(wireOf(api.requests[0]!).match(/access-a-1|app-secret/g)).toHaveLength(3);
  expect(other.requests.map(wireOf)).toEqual([expect.not.stringMatching(/access-a|app-secret/)]);
  expect(auth.requests).toEqual([]);
});

test('sends the token to an origin that is listed', async () => {
  const other = await serve(({ reply }) => reply({}));
  const { client } = await signedIn({}, { trustedOrigins: [other.url] });
  await client.fetch(query(`GET ${other.url}/next`));
  expect(other.requests[0]!.headers.authorization).toBe('Bearer access-a-1');
});

test.each([[undefined], [{ header: 'X-Token' }]])(
  'sends nothing of its own after a redirect to another origin (%o)',
  async (sendAs) => {
    const other = await serve(({ reply }) => reply('moved'));
    const { client, backend, api } = await signedIn({ sendAs }, common);
    backend.holdApi = true;
    const answer = client.fetch(getItem, item(1));
    (await api.request(1)).reply({}, 302, { location: other.url });
    expect(await answer).toBe('moved');
    expect(wireOf(other.requests[0]!)).not.toMatch(/access-a|app-secret/);
  },
);

test('sends no token for an endpoint with auth: false', async () => {
  const { client, backend, auth } = await signedIn();
  await failureOf(client.fetch(query('GET news', { auth: false })));
  expect([backend.tokensSent(), auth.requests]).toEqual([[undefined], []]);
});
