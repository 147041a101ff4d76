import type { Meta, StoryObj } from '@storybook/react-vite';
import { inState } from 'wirechart/storybook';
import { Transactions } from './demo/components/transactions.tsx';
import { TransferForm } from './demo/components/transfer-form.tsx';
import { TransferProgress } from './demo/components/transfer-progress.tsx';
import { checkedTransfer, getTransactions, getTransfer, listAccounts } from './demo/endpoints.ts';
import { accounts, historyOf } from './demo/sample.ts';
import { showing } from './expectations.ts';

export default { title: 'Components' } satisfies Meta;

const order = { from: 'everyday', to: 'rent', amount: 12_000 };
const transfer = { ...order, id: 'a', stage: 'clearing' } as const;
const call = { args: { body: order }, data: transfer };
const issues = [
  { path: 'funds', message: 'Everyday does not hold that much.' },
  { path: 'payee', message: 'The payee’s account is closed.' },
];
const withAccounts = inState('success', listAccounts, { data: accounts });

export const TransferRefused: StoryObj = {
  ...showing(
    inState('error', checkedTransfer, {
      ...call,
      failure: { error: { kind: 'api', issues } },
      alongside: [withAccounts],
    }),
    'error',
    'Send from Everyday',
    ...issues.map(({ message }) => message),
  ),
  render: () => <TransferForm from="everyday" />,
};

export const TransferClearing: StoryObj = {
  ...showing(
    inState('polling', getTransfer, {
      data: transfer,
      alongside: [withAccounts, inState('idle', checkedTransfer, call)],
    }),
    'polling',
    '$120.00',
    'Send from Everyday',
  ),
  render: () => (
    <TransferForm from="everyday">
      <TransferProgress id="a" />
    </TransferForm>
  ),
};

export const PagedTransactions: StoryObj = {
  ...showing(
    inState('success', getTransactions, {
      data: ({ query }) => {
        const items = historyOf('everyday');
        return query?.before ? { items: items.slice(5), next: null } : { items: items.slice(0, 5), next: 6 };
      },
    }),
    'success',
    'Salary',
    'Show older',
  ),
  render: () => <Transactions account="everyday" />,
};

export const NoTransactions: StoryObj = {
  ...showing(
    inState('success', getTransactions, { data: { items: [], next: null } }),
    'success',
    'Nothing has been paid in or out yet.',
  ),
  render: () => <Transactions account="everyday" />,
};
