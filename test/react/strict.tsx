import { act } from '@testing-library/react';
import type { ClientOptions } from 'wirechart';
import { setup } from '../support/client.ts';
import { mountHook } from './mount.tsx';

/** A client and a real server that holds each request, and a way to mount hooks under StrictMode. */
export async function setupStrict(handler?: Parameters<typeof setup>[0], options?: ClientOptions) {
  const world = await setup(handler, { defaults: { retry: false }, ...options });
  return {
    ...world,
    hook: <Result extends object, Props = undefined>(useHook: (props: Props) => Result, props?: Props) =>
      mountHook(world.client, useHook, { props, strict: true }),
    advance: (duration: number) => act(() => world.clock.advance(duration)),
    /** Answers the request with this number, once it has arrived. */
    answer: async (number: number, body: unknown, status?: number) =>
      (await world.server.request(number)).reply(body, status),
    urls: () => world.server.requests.map(({ url }) => url),
  };
}

export const trueFlags = (result: object) =>
  Object.entries(result)
    .flatMap(([name, value]) => (name.startsWith('is') && value ? name : []))
    .toSorted();
