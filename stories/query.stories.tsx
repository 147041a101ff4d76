import type { Meta } from '@storybook/react-vite';
import { inState } from 'wirechart/storybook';
import { Accounts } from './demo/components/accounts.tsx';
import { listAccounts } from './demo/endpoints.ts';
import { accounts as data } from './demo/sample.ts';
import { showing } from './expectations.ts';

export default { title: 'Query', component: Accounts, args: { chosen: 'everyday' } } satisfies Meta<typeof Accounts>;

export const Idle = showing(inState('idle', listAccounts, { data }), 'idle', 'Not loaded.');
export const Queued = showing(inState('queued', listAccounts, { data, firstLoad: true }), 'queued');
export const Loading = showing(inState('loading', listAccounts, { data, firstLoad: true }), 'loading');
export const Refetching = showing(inState('loading', listAccounts, { data }), 'loading', 'Savings');
export const Retrying = showing(inState('retrying', listAccounts, { data }), 'retrying', 'Savings', 'Retry now');
export const RefreshingToken = showing(
  inState('refreshing-token', listAccounts, { data }),
  'refreshing-token',
  'Savings',
);
export const Polling = showing(inState('polling', listAccounts, { data }), 'polling', 'Savings');
export const Success = showing(inState('success', listAccounts, { data }), 'success', '$12,900.00');
export const Empty = showing(inState('success', listAccounts, { data: [] }), 'success', 'You have no accounts yet.');
export const Failed = showing(inState('error', listAccounts, { data, firstLoad: true }), 'error', 'Try again');
export const FailedWithOldData = showing(inState('error', listAccounts, { data }), 'error', 'Savings', 'Try again');
