import { createClient, createSession, indexedDbStorage, oauthRefresh, query } from 'wirechart';

const me = query('GET me');
const ended: string[] = [];
const session = createSession({
  refresh: oauthRefresh({ tokenUrl: '/token', clientId: 'public' }),
  storage: location.hash === '#IndexedDB' ? indexedDbStorage() : localStorage,
  onEnd: (reason) => ended.push(reason),
});
const client = createClient({ baseUrl: location.origin, session, defaults: { retry: false } });

// One message starts every tab at the same moment, which separate calls from the test cannot.
const pistol = new BroadcastChannel('go');
const ready = () =>
  new Promise((resolve) => pistol.addEventListener('message', () => resolve(client.fetch(me)), { once: true }));
let answer: Promise<unknown>;

Object.assign(window, {
  tab: {
    session,
    ended,
    fetch: () => client.fetch(me),
    getReady: () => void (answer = ready()),
    go: () => new BroadcastChannel('go').postMessage(null),
    answer: () => answer,
  },
});
