import type { Meta } from '@storybook/react-vite';
import { inState } from 'wirechart/storybook';
import { Rename } from './demo/components/rename.tsx';
import { renameAccount } from './demo/endpoints.ts';
import { accounts } from './demo/sample.ts';
import { showing } from './expectations.ts';

export default { title: 'Mutation', component: Rename, args: { account: 'everyday' } } satisfies Meta<typeof Rename>;

const call = { args: { path: { id: 'everyday' }, body: { name: 'Bills' } }, data: { ...accounts[0]!, name: 'Bills' } };
const failure = { status: 409, body: { message: 'Another account is called Bills.' } };

export const Idle = showing(inState('idle', renameAccount, call), 'idle');
export const Queued = showing(inState('queued', renameAccount, call), 'queued');
export const Loading = showing(inState('loading', renameAccount, call), 'loading');
export const Retrying = showing(inState('retrying', renameAccount, call), 'retrying', 'Retry now');
export const RefreshingToken = showing(inState('refreshing-token', renameAccount, call), 'refreshing-token');
export const Success = showing(inState('success', renameAccount, call), 'success', 'Saved as Bills.');
export const Failed = showing(inState('error', renameAccount, { ...call, failure }), 'error', failure.body.message);
