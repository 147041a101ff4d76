import type { Meta } from '@storybook/react-vite';
import { envelope, type ErrorKind } from 'wirechart';
import { inState, type QueryStateOptions, type StateStory, type WirechartParameters } from 'wirechart/storybook';
import { Accounts } from './demo/components/accounts.tsx';
import { listAccounts } from './demo/endpoints.ts';
import { showing } from './expectations.ts';

const wirechart: WirechartParameters = {
  client: () => ({
    envelope: envelope({ ok: ({ code }) => !code, data: ({ data }) => data, error: (body) => body }),
    // The one bug here is the subject of a story.
    report: () => {},
  }),
};

export default { title: 'Errors', component: Accounts, parameters: { wirechart } } satisfies Meta<typeof Accounts>;

// Where a response can cause the error, the story sends that response and the client classifies it.
const failures: Record<ErrorKind, QueryStateOptions<never, never>['failure']> = {
  network: { error: 'network' },
  timeout: { error: 'timeout' },
  http: { status: 500 },
  api: { status: 200, body: { code: 17, message: 'The bank is closed for the night.' } },
  auth: { status: 401 },
  parse: { status: 200, body: '<h1>Hotel Wi-Fi</h1>', headers: { 'content-type': 'text/html' } },
  validation: { status: 200, body: { data: [{ id: 'a', name: 'Everyday', number: '4021', balance: 'plenty' }] } },
  request: { error: 'request' },
  cancelled: { error: 'cancelled' },
  unexpected: { error: 'unexpected' },
};

const failingWith = (kind: ErrorKind): StateStory =>
  showing(inState('error', listAccounts, { failure: failures[kind] }), 'error', new RegExp(`^${kind}( \\d+)?$`));

export const Network = failingWith('network');
export const Timeout = failingWith('timeout');
export const Http = failingWith('http');
export const Api = failingWith('api');
export const Auth = failingWith('auth');
export const Parse = failingWith('parse');
export const Validation = failingWith('validation');
export const Request = failingWith('request');
export const Cancelled = failingWith('cancelled');
export const Unexpected = failingWith('unexpected');
