/// <reference types="vite/client" />
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { Provider } from 'react-redux';
import { createClient, createSession, oauthRefresh } from 'wirechart';
import { Inspector } from 'wirechart/inspector';
import { WirechartProvider } from 'wirechart/react';
import { App } from './app.tsx';
import { createStore } from './store.ts';
import './styles/index.css';

const session = createSession({
  refresh: oauthRefresh({ tokenUrl: '/api/token', clientId: 'demo' }),
  storage: sessionStorage,
});
const client = createClient({ baseUrl: '/api', session });
const store = createStore(client);
const isWide = innerWidth >= 1040;

createRoot(document.querySelector('#root')!).render(
  <StrictMode>
    <Provider store={store}>
      <WirechartProvider client={client} store={store}>
        <App session={session} />
        <Inspector dock={isWide ? 'right' : 'bottom'} defaultOpen={isWide} />
      </WirechartProvider>
    </Provider>
  </StrictMode>,
);
