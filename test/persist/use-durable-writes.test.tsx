// @vitest-environment happy-dom
import { cleanup, fireEvent, render, screen } from '@testing-library/react';
import { afterEach, expect, test } from 'vitest';
import { durableWrites, mutation } from 'wirechart';
import { useDurableWrites, WirechartProvider } from 'wirechart/react';
import { setup } from '../support/client.ts';
import { createStorage } from './support.ts';

const addNote = mutation('POST notes', { durable: true });
afterEach(cleanup);

function Unsent() {
  const { writes, retry, discard, argsOf } = useDurableWrites();
  if (writes.length === 0) return <p>All sent</p>;
  return writes.map(({ id, status }) => {
    const { body } = argsOf(id) as { body: string };
    return (
      <p key={id}>
        {body} {status}
        <button onClick={() => void retry(id)}>Retry {body}</button>
        <button onClick={() => void discard(id)}>Discard {body}</button>
      </p>
    );
  });
}

test('a component lists failed writes, and retries or discards them', async () => {
  const { client, server } = await setup((request, number) => request.reply({}, number < 3 ? 409 : 200), {
    plugins: [durableWrites({ mutations: [addNote], storage: createStorage() })],
  });
  render(
    <WirechartProvider client={client}>
      <Unsent />
    </WirechartProvider>,
  );
  for (const body of ['milk', 'tea']) client.mutate(addNote, { body }).catch(() => {});
  await screen.findByText('tea failed', {}, { timeout: 10_000 });
  fireEvent.click(screen.getByText('Discard milk'));
  fireEvent.click(screen.getByText('Retry tea'));
  await screen.findByText('All sent', {}, { timeout: 10_000 });
  expect(server.requests.map(({ text }) => text)).toEqual(['"milk"', '"tea"', '"tea"']);
});
