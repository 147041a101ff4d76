// @vitest-environment happy-dom
import { act, cleanup, render, renderHook, screen } from '@testing-library/react';
import { StrictMode } from 'react';
import { afterEach, expect, test } from 'vitest';
import { useQuery, useSession, WirechartProvider } from 'wirechart/react';
import { getItem, item, signedIn } from './backend.ts';

afterEach(cleanup);

function Page() {
  const { status, endedBecause } = useSession();
  const { data } = useQuery(getItem, item(1)) as { data?: { user: string } };
  return <p>{[status, endedBecause, data?.user].filter(Boolean).join(' ')}</p>;
}

test('follows the session, and starts mounted hooks over for each user', async () => {
  const { client, backend, session } = await signedIn();
  backend.expire();
  backend.holdRefresh = true;
  render(
    <StrictMode>
      <WirechartProvider client={client}>
        <Page />
      </WirechartProvider>
    </StrictMode>,
  );
  const shows = (text: string) => screen.findByText(text, {}, { timeout: 10_000 });
  await shows('refreshing');
  backend.grant(await backend.auth.request(1));
  await shows('signed-in a');

  await act(() => session.signOut());
  expect(screen.getByRole('paragraph').textContent).toBe('signed-out signed-out');
  await act(() => session.signIn(backend.issue('b')));
  await shows('signed-in b');
});

test('says what to add when the client has no such session', async () => {
  const { client } = await signedIn();
  const wrapper = ({ children }: any) => <WirechartProvider client={client}>{children}</WirechartProvider>;
  expect(() => renderHook(() => useSession('admin'), { wrapper })).toThrow('no session "admin"');
});
