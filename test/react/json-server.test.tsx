// @vitest-environment happy-dom
import { fireEvent, screen } from '@testing-library/react';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { expect, onTestFinished, test } from 'vitest';
import { createClient, infiniteQuery, mutation, parseLinks, query } from 'wirechart';
import { useInfiniteQuery, useMutation, useQuery } from 'wirechart/react';
import { z } from 'zod';
import { mount, mountHook } from './mount.tsx';

const jsonServer = createRequire(import.meta.url)('json-server');

const Note = z.object({ id: z.number(), text: z.string() });
const Draft = Note.omit({ id: true });
const listNotes = query('GET notes', { response: z.array(Note), provides: ['notes'] });
const createNote = mutation('POST notes', { body: Draft, response: Note, invalidates: ['notes'] });
const updateNote = mutation('PATCH notes/{id}', { body: Draft, response: Note, invalidates: ['notes'] });
const deleteNote = mutation('DELETE notes/{id}', { invalidates: ['notes'] });

async function start(texts: string[]) {
  const router = jsonServer.router({ notes: texts.map((text, index) => ({ id: index + 1, text })) });
  const server = jsonServer.create().use(router).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const client = createClient({ baseUrl: `http://127.0.0.1:${server.address().port}` });
  onTestFinished(() => {
    client.dispose();
    server.close();
    server.closeAllConnections();
  });
  return { client, stored: () => router.db.getState().notes };
}

function Row({ id, text }: z.infer<typeof Note>) {
  const update = useMutation(updateNote);
  const remove = useMutation(deleteNote);
  return (
    <li>
      {text}
      <button
        aria-label={`Shout ${text}`}
        onClick={() => update.mutate({ path: { id }, body: { text: `${text}!` } })}
      />
      <button aria-label={`Delete ${text}`} onClick={() => remove.mutate({ path: { id } })} />
    </li>
  );
}

function Notes() {
  const { data: notes } = useQuery(listNotes);
  const { mutate } = useMutation(createNote);
  return (
    <>
      <ul>
        {notes?.map((note) => (
          <Row key={note.id} {...note} />
        ))}
      </ul>
      <button aria-label="Add" onClick={() => mutate({ body: { text: 'tea' } })} />
    </>
  );
}

test('lists, creates, updates and deletes from components', async () => {
  const { client, stored } = await start(['milk']);
  mount(client, <Notes />, { strict: true });
  const rows = () => screen.queryAllByRole('listitem').map((row) => row.textContent);
  await expect.poll(rows).toEqual(['milk']);
  fireEvent.click(screen.getByLabelText('Add'));
  await expect.poll(rows).toEqual(['milk', 'tea']);
  fireEvent.click(screen.getByLabelText('Shout tea'));
  await expect.poll(rows).toEqual(['milk', 'tea!']);
  fireEvent.click(screen.getByLabelText('Delete milk'));
  await expect.poll(rows).toEqual(['tea!']);
  expect(stored()).toEqual([{ id: 2, text: 'tea!' }]);
});

test('pages both ways by its Link header, and follows a deletion', async () => {
  const { client } = await start('abcde'.split(''));
  const getPage = query('GET notes', {
    response: z.array(Note),
    provides: ['notes'],
    transform: (notes, response) => ({ notes, links: parseLinks(response) }),
  });
  const list = infiniteQuery(getPage, {
    next: ({ links }) => links.next && { url: links.next },
    previous: ({ links }) => links.prev && { url: links.prev },
  });
  const { last } = mountHook(client, () => useInfiniteQuery(list, { query: { _page: 2, _limit: 2 } }));
  const pages = () => last().data?.pages.map(({ notes }) => notes.map(({ text }) => text).join(''));
  await expect.poll(pages).toEqual(['cd']);
  await Promise.all([last().fetchNextPage(), last().fetchPreviousPage()]);
  await expect.poll(pages).toEqual(['ab', 'cd', 'e']);
  await client.mutate(deleteNote, { path: { id: 1 } });
  await expect.poll(pages).toEqual(['bc', 'de']);
  expect(last()).toMatchObject({ hasNextPage: false, hasPreviousPage: false });
});
