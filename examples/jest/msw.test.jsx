import { fireEvent, render, screen } from '@testing-library/react';
import { http, HttpResponse } from 'msw';
import { setupServer } from 'msw/node';
import { createClient } from 'wirechart';
import { WirechartProvider } from 'wirechart/react';
import { Account } from './account.jsx';

let balance = 10;
const server = setupServer(
  http.get('/api/account', () => HttpResponse.json({ balance })),
  http.post('/api/deposits', async ({ request }) => {
    balance += (await request.json()).amount;
    return HttpResponse.json({}, { status: 201 });
  }),
);
beforeAll(() => server.listen({ onUnhandledRequest: 'error' }));
afterAll(() => server.close());

test('a deposit refetches the account, with MSW', async () => {
  render(
    <WirechartProvider client={createClient({ baseUrl: '/api' })}>
      <Account />
    </WirechartProvider>,
  );

  fireEvent.click(await screen.findByText('Balance: 10'));
  await screen.findByText('Balance: 15');
  expect(balance).toBe(15);
});
