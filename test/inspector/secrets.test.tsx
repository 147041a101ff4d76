// @vitest-environment happy-dom
import { fireEvent } from '@testing-library/dom';
import { expect, test } from 'vitest';
import { createSession, mutation, query } from 'wirechart';
import { Inspector } from 'wirechart/inspector';
import { setup } from '../support/client.ts';
import { inspect, show } from './panel.tsx';

test('shows no token or password, wherever they turn up', async () => {
  const session = createSession();
  const { client } = await setup(
    (request) => request.reply({ first: 'access-token-1', second: 'refresh-token-1', name: 'demo' }),
    { session },
  );
  const panel = await inspect(client);
  await client.mutate(mutation('POST login'), { body: { password: 'hunter-two' } });
  await session.signIn({ accessToken: 'access-token-1', refreshToken: 'refresh-token-1' });
  await client.fetch(query('GET echo/{text}'), {
    path: { text: 'refresh-token-1' },
    query: { api_key: 'key-of-the-app' },
  } as never);
  await panel.press('Attempts');
  await expect.poll(panel.text).toMatch(/authorization: \[redacted]/i);
  await expect.poll(panel.text).toContain('"name": "demo"');
  const trace = await panel.save();
  expect(trace).toContain('/login');
  expect(panel.text() + trace).not.toMatch(/access-token-1|refresh-token-1|hunter-two|key-of-the-app/);
});

test('shows no body of a secret endpoint', async () => {
  const { client } = await setup((request) => request.reply({ number: 'answered-in-confidence' }));
  const panel = await inspect(client);
  await client.mutate(mutation('POST cards', { secret: true }), { body: { holder: 'sent-in-confidence' } });
  await panel.press('Attempts');
  await expect.poll(panel.text).toContain('Response: 200');
  expect(panel.text() + (await panel.save())).not.toContain('in-confidence');
});

test.each(['signs out', 'is replaced'])("forgets a user's requests when the user %s", async (change) => {
  const session = createSession();
  await session.signIn({ accessToken: 'access-token-a' });
  const { client, server } = await setup(
    (request) => request.url.includes('slow') || request.reply({ owner: 'user-a' }),
    { session },
  );
  const panel = await inspect(client);
  await client.mutate(mutation('POST login', { auth: false }));
  await client.fetch(query('GET me'));
  client.prefetch(query('GET slow/{name}'), { path: { name: 'user-a' } });
  const { response } = await server.request(3);
  response.writeHead(200).write('{"owner":"user-a",');
  await expect.poll(panel.save).toContain('owner');

  await (change === 'signs out' ? session.signOut() : session.signIn({ accessToken: 'access-token-b' }));
  await expect.poll(() => server.requests[2]!.aborted).toBe(true);
  await expect.poll(panel.text).not.toContain('user-a');
  expect(await panel.save()).not.toContain('user-a');
});

test("an entry's tree shows no credential, and neither finds nor edits one", async () => {
  const session = createSession();
  await session.signIn({ accessToken: 'hidden-token-1' });
  const answer = {
    name: 'demo',
    apiKey: 'hidden-by-name',
    credentials: { user: 'hidden-below-a-name' },
    echo: 'Bearer hidden-token-1',
    link: 'https://files.example/a?signature=hidden-in-a-link',
    sent: 'hidden-argument',
    'hidden-token-1': 1,
    long: `${'x'.repeat(292)}hidden-token-1`,
  };
  const { client } = await setup((request) => request.method === 'GET' && request.reply(answer), { session });
  const getMe = query('GET me', { fixedHeaders: { 'x-api-key': 'hidden-option' } });
  const args = { query: { secret: 'hidden-argument' } };
  const panel = await inspect(client);
  await client.fetch(getMe, args);
  const change = mutation('POST keys', {
    optimistic: (_, { patch }) => patch(getMe, args, (me: any) => void (me.credentials.user = 'hidden-edit')),
  });
  client.mutate(change).catch(() => {});
  await panel.pick('GET me');
  await panel.press('Data');
  for (const name of ['arguments', 'options']) await panel.toggle(name);
  await expect.poll(panel.tree).toContain('  fixedHeaders {x-api-key: [redacted]}');
  await panel.toggle('options');
  await expect.poll(panel.tree).toEqual(expect.arrayContaining(['  name "demo"', '  echo "Bearer [redacted]"']));
  expect(panel.tree().filter((row) => row === '  credentials [redacted]')).toHaveLength(2);
  expect(panel.all('.entry')[0]!.innerHTML).not.toContain('hidden-');
  for (const name of ['data', 'apiKey', 'echo', 'link', 'sent']) {
    fireEvent.dblClick(await panel.field(name));
    await new Promise(requestAnimationFrame);
    expect(panel.all('.tree input')).toEqual([]);
  }
  panel.find('hidden-');
  await expect.poll(panel.text).toContain('Nothing matches the search.');
});

test("a secret query's arguments, tags and data are in neither its tree nor a cause", async () => {
  const { client } = await setup((request) => request.reply('in-confidence'));
  const getCard = query('GET cards/{id}', { secret: true, provides: ({ args }) => [`card:${args.path.id}`] });
  const panel = await inspect(client);
  client.watch(getCard, { path: { id: 'in-confidence' } }, () => {});
  await expect.poll(panel.lit).toBe('success');
  await client.invalidate('card:in-confidence');
  await panel.press('Data');
  await expect.poll(() => panel.facts()[0]).toBe('the app invalidated one of its tags');
  expect(panel.tree()).toEqual(expect.arrayContaining(['arguments [redacted]', 'tags [redacted]', 'data [redacted]']));
  expect(panel.text()).not.toContain('in-confidence');
});

test('the tree shows fields that only mention a credential, and those in `reveal`, which a trace still hides', async () => {
  const answer = { key: 'PROJ-1', pin: 1234, tokenCount: 12, nextPageToken: 'two', password_changed_at: 'May' };
  const { client } = await setup((request) => request.reply(answer));
  const panel = await show(<Inspector client={client} reveal={['key']} />);
  await client.fetch(query('GET issue'));
  await panel.press('Data');
  await expect
    .poll(() => panel.tree().slice(-5))
    .toEqual([
      '  key "PROJ-1"',
      '  pin [redacted]',
      '  tokenCount 12',
      '  nextPageToken "two"',
      '  password_changed_at "May"',
    ]);
  expect(await panel.save()).not.toContain('PROJ-1');
});

test('a cause does not name a credential that is part of a tag', async () => {
  const { client } = await setup((request) => request.reply(1));
  const getInvite = query('GET invites/{token}', { provides: ({ args }) => [`invite:${args.path.token}`] });
  const panel = await inspect(client);
  client.watch(getInvite, { path: { token: 'in-confidence' } }, () => {});
  await expect.poll(panel.lit).toBe('success');
  await client.invalidate('invite:in-confidence');
  await panel.press('Data');
  await expect.poll(() => panel.facts()[0]).toBe('the app invalidated "invite:[redacted]"');
  expect(panel.text()).not.toContain('in-confidence');
});
