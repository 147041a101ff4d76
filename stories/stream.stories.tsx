import type { Meta } from '@storybook/react-vite';
import { inState } from 'wirechart/storybook';
import { Rates } from './demo/components/rates.tsx';
import { rates } from './demo/endpoints.ts';
import { quotes as messages } from './demo/sample.ts';
import { showing } from './expectations.ts';

export default { title: 'Stream', component: Rates } satisfies Meta<typeof Rates>;

export const Idle = showing(inState('idle', rates), 'idle', 'Not loaded.');
export const Queued = showing(inState('queued', rates), 'queued');
export const Connecting = showing(inState('loading', rates), 'loading');
export const Streaming = showing(inState('streaming', rates, { messages }), 'streaming', '0.9214');
export const BackingOff = showing(
  inState('retrying', rates, { messages, failure: { error: 'network' } }),
  'retrying',
  '0.9214',
  'Retry now',
);
export const RefreshingToken = showing(inState('refreshing-token', rates, { messages }), 'refreshing-token', '0.9214');
export const Ended = showing(inState('success', rates, { messages }), 'success', '0.9214', 'The market has closed.');
export const Failed = showing(inState('error', rates, { failure: { status: 404 } }), 'error', 'Try again');
