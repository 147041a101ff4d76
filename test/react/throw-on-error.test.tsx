// @vitest-environment happy-dom
import { fireEvent } from '@testing-library/react';
import { useEffect } from 'react';
import { expect, test } from 'vitest';
import { infiniteQuery, mutation, query } from 'wirechart';
import { useInfiniteQuery, useMutation, useQueries, useQuery } from 'wirechart/react';
import { Boundary, mount } from './mount.tsx';
import { setupStrict } from './strict.tsx';

const getName = query('GET name');
const names = infiniteQuery(getName, { next: () => undefined });
const throwOnError = true;

test.each<[string, () => unknown]>([
  ['useQuery', () => useQuery(getName, {}, { throwOnError }).data],
  ['refetchOnMount: false', () => useQuery(getName, {}, { throwOnError, refetchOnMount: false }).data],
  ['useQueries', () => useQueries(getName, [{}], { throwOnError })[0]!.data],
  ['useInfiniteQuery', () => useInfiniteQuery(names, {}, { throwOnError }).data?.pages],
])('with %s a failure reaches the boundary, whose reset asks again', async (_, useData) => {
  const { client, urls } = await setupStrict((request, number) => request.reply('A', number === 1 ? 404 : 200));
  const Name = () => useData() as string;
  const { text, container } = mount(
    client,
    <Boundary>
      <Name />
    </Boundary>,
    { strict: true },
  );
  await expect.poll(text).toMatch(/GET name.*404/);
  expect(urls()).toHaveLength(1);
  fireEvent.click(container.querySelector('button')!);
  await expect.poll(text).toBe('A');
});

test.each([
  [404, /^error$/],
  [500, /GET name.*500/],
])('a function chooses which failures are thrown: %i', async (status, shown) => {
  const { client } = await setupStrict((request) => request.reply({}, status));
  const Name = () => useQuery(getName, {}, { throwOnError: (error) => error.status === 500 }).status;
  const { text } = mount(
    client,
    <Boundary>
      <Name />
    </Boundary>,
    { strict: true },
  );
  await expect.poll(text).toMatch(shown);
});

test('a mutation throws its failure although the component reads only `mutate`', async () => {
  const { client } = await setupStrict((request) => request.reply({}, 400));
  const save = mutation('POST name');
  function Saver() {
    const { mutate } = useMutation(save, { throwOnError, ignoreWhilePending: true });
    useEffect(() => void mutate(), [mutate]);
    return 'form';
  }
  const { text } = mount(
    client,
    <Boundary>
      <Saver />
    </Boundary>,
    { strict: true },
  );
  await expect.poll(text).toMatch(/POST name.*400/);
});
