import { fireEvent, render, screen } from '@testing-library/react';
import { createClient } from 'wirechart';
import { WirechartProvider } from 'wirechart/react';
import { createTransport } from 'wirechart/testing';
import { Account, deposit, getAccount } from './account.jsx';

test('a deposit refetches the account, with the scripted transport', async () => {
  const transport = createTransport()
    .on(getAccount, { data: { balance: 10 } }, { data: { balance: 15 } })
    .on(deposit, { data: {} });
  const client = createClient({ plugins: [transport] });
  render(
    <WirechartProvider client={client}>
      <Account />
    </WirechartProvider>,
  );

  fireEvent.click(await screen.findByText('Balance: 10'));
  await screen.findByText('Balance: 15');
  expect(transport.requests(deposit).map(({ args }) => args.body)).toEqual([{ amount: 5 }]);
});
