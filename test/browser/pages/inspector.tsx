import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { createClient, createSession, mutation, oauthRefresh, query } from 'wirechart';
import { Inspector, StateChart } from 'wirechart/inspector';
import { useQuery, WirechartProvider } from 'wirechart/react';
import { createTestClock } from 'wirechart/testing';

const { realTime, chartOnly, ...props } = JSON.parse(new URLSearchParams(location.search).get('options') ?? '{}');
const clock = createTestClock();
const session = createSession({
  refresh: oauthRefresh({ tokenUrl: `${location.origin}/api/token`, clientId: 'demo' }),
});
const client = createClient({
  baseUrl: `${location.origin}/api`,
  session,
  clock: realTime ? undefined : clock,
  defaults: { retry: { delay: () => 1200 } },
});
const getAccount = query('GET accounts/{id}');
const getGame = query('GET game', { poll: { every: 1000 } });
const transfer = mutation('POST transfers', { queue: 'payments' });
void session.signIn({ accessToken: 'access-token-1', refreshToken: 'refresh-token-1' });

function Account() {
  const { status } = useQuery(getAccount, { path: { id: 1 } });
  return (
    <main>
      <h1>Account</h1>
      <p>{status}</p>
    </main>
  );
}

const root = createRoot(document.querySelector('#app')!);
root.render(
  <StrictMode>
    <WirechartProvider client={client}>
      <Account />
      {chartOnly ? <StateChart endpoint={getAccount} /> : <Inspector {...props} />}
    </WirechartProvider>
  </StrictMode>,
);

Object.assign(window, { demo: { client, clock, session, root, getAccount, getGame, transfer } });
