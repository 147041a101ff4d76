import { useState, type ReactElement } from 'react';
import { mutation, query, typed } from 'wirechart';
import { useMutation, useQuery } from 'wirechart/react';
import { Accounts } from '../demo/components/accounts.tsx';
import { Card } from '../demo/components/card.tsx';
import { Rename } from '../demo/components/rename.tsx';
import { listAccounts, renameAccount } from '../demo/endpoints.ts';
import { formatMoney } from '../demo/format.ts';
import type { Account } from '../demo/model.ts';
import { accounts } from '../demo/sample.ts';
import { Scenario, type Server } from './scenario.tsx';

function serveAccounts({ transport, log }: Server): void {
  transport.on(listAccounts, () => {
    log('GET accounts');
    return { data: accounts, delay: 900 };
  });
}

function Figure({ title, select }: { title: string; select: (all: Account[]) => number }): ReactElement {
  const figure = useQuery(listAccounts, {}, { select });
  return (
    <Card title={title} state={figure}>
      <strong>{figure.data === undefined ? '…' : formatMoney(figure.data)}</strong>
    </Card>
  );
}

export function SharedRequest(): ReactElement {
  const balances = (all: Account[]): number[] => all.map(({ balance }) => balance);
  const total = (all: Account[]): number => balances(all).reduce((sum, balance) => sum + balance, 0);
  return (
    <Scenario
      about="Four components read one query, and the server sees one request. Try Refresh."
      script={serveAccounts}
    >
      <Accounts />
      <Figure title="Total" select={total} />
      <div className="tiles">
        <Figure title="Largest" select={(all) => Math.max(...balances(all))} />
        <Figure title="Smallest" select={(all) => Math.min(...balances(all))} />
      </div>
    </Scenario>
  );
}

function failTwice({ transport, log }: Server): void {
  transport.on(listAccounts, ({ attempt }) => {
    log(`attempt ${attempt}: ${attempt < 3 ? 503 : 200}`);
    return attempt < 3 ? { status: 503, delay: 400 } : { data: accounts, delay: 400 };
  });
}

export function RetryThenSuccess({ aside }: { aside?: ReactElement }): ReactElement {
  return (
    <Scenario
      about="Each request fails twice, backs off, and then succeeds. Try Refresh."
      script={failTwice}
      aside={aside}
    >
      <Accounts />
    </Scenario>
  );
}

const getBudget = query('GET budgets/{name}', { response: typed<number>(), provides: ['budgets'] });
const expireToken = mutation('DELETE tokens', { auth: false, invalidates: ['budgets'] });
const budgets = ['Rent', 'Food', 'Travel', 'Books', 'Music', 'Gifts'];

function checkTokens(server: Server): void {
  server.transport
    .on(expireToken, () => {
      server.token = crypto.randomUUID();
      return { status: 204 };
    })
    .on(getBudget, ({ args: { path }, http }) => {
      const isValid = http?.headers.authorization === `Bearer ${server.token}`;
      server.log(`${path.name}: ${isValid ? 200 : 401}`);
      return isValid
        ? { data: 90_000 / (budgets.indexOf(`${path.name}`) + 1), delay: 300 }
        : { status: 401, delay: 300 };
    });
}

function Budget({ name }: { name: string }): ReactElement {
  const budget = useQuery(getBudget, { path: { name } });
  return (
    <Card title={name} state={budget}>
      <strong>{budget.data === undefined ? '…' : formatMoney(budget.data)}</strong>
    </Card>
  );
}

function ExpireButton(): ReactElement {
  const { mutate } = useMutation(expireToken);
  return (
    <button className="primary" onClick={() => mutate()}>
      Expire the token
    </button>
  );
}

export function OneRefresh({ aside }: { aside?: ReactElement }): ReactElement {
  return (
    <Scenario
      about="Six requests get a 401 together. They wait for one refresh, and each is replayed."
      script={checkTokens}
      aside={aside}
    >
      <ExpireButton />
      <div className="tiles">
        {budgets.map((name) => (
          <Budget key={name} name={name} />
        ))}
      </div>
    </Scenario>
  );
}

function refuseRenames(server: Server): void {
  serveAccounts(server);
  server.transport.on(renameAccount, ({ args }) => {
    server.log(`rename to ${args.body.name}: 409`);
    return { status: 409, body: { message: 'That name is taken.' }, delay: 1800 };
  });
}

export function OptimisticRollback(): ReactElement {
  const [chosen, choose] = useState('everyday');
  return (
    <Scenario
      about="A new name shows at once. The server refuses it, and the old one comes back."
      script={refuseRenames}
    >
      <Accounts chosen={chosen} onChoose={choose} />
      <Rename account={chosen} />
    </Scenario>
  );
}
