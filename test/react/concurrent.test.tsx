// @vitest-environment happy-dom
import { startTransition, Suspense, useLayoutEffect, useState } from 'react';
import { expect, test } from 'vitest';
import { query, typed } from 'wirechart';
import { useQuery } from 'wirechart/react';
import { setup } from '../support/client.ts';
import { mount } from './mount.tsx';

const getName = query('GET names/{id}', { response: typed<string>(), staleTime: Infinity });
const at = (id: number) => ({ path: { id } });
const never = new Promise(() => {});

test('a render that is never committed starts nothing, and its options never apply', async () => {
  const { client, server, clock } = await setup();
  const events: string[] = [];
  let advance!: (step: number) => void;
  function Page() {
    const [step, setStep] = useState(1);
    advance = setStep;
    const { data } = useQuery(getName, at(1), {
      select: (name) => `${name} in step ${step}`,
      onSuccess: () => events.push(`told step ${step}`),
    });
    useQuery(getName, at(step));
    events.push(`rendered step ${step}`);
    if (step === 2) throw never;
    return data;
  }
  const { text } = mount(
    client,
    <Suspense>
      <Page />
    </Suspense>,
  );
  startTransition(() => advance(2));
  await expect.poll(() => events).toContain('rendered step 2');
  (await server.request(1)).reply('a');
  await expect.poll(text).toBe('a in step 1');
  await clock.advance(0);
  expect(events.filter((event) => event.startsWith('told'))).toEqual(['told step 1']);
  expect([client.getState(getName, at(2)).status, server.requests.length]).toEqual(['idle', 1]);
});

test('readers that mount in a transition never show two answers when one lands mid-render', async () => {
  const { client } = await setup();
  client.setData(getName, at(1), 'a');
  const commits = new Set<string>();
  let advance!: (step: number) => void;
  let interrupt: (() => void) | undefined;
  function Reader() {
    const { data } = useQuery(getName, at(1));
    useLayoutEffect(() => void commits.add(document.body.textContent));
    interrupt?.();
    interrupt = undefined;
    return data;
  }
  function Page() {
    const [step, setStep] = useState(0);
    advance = setStep;
    return step > 0 && [1, 2, 3].map((key) => <Reader key={key} />);
  }
  const { text } = mount(client, <Page />);
  // From the first reader's render, which is where React could yield, but with no dependence on its time slices.
  interrupt = () => client.setData(getName, at(1), 'b');
  startTransition(() => advance(2));
  await expect.poll(text).toBe('bbb');
  expect([...commits]).toEqual(['bbb']);
});
