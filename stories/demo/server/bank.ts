import { checks, stages, type Account, type Order, type Transaction, type Transfer } from '../model.ts';
import * as sample from '../sample.ts';
import { Refusal } from './refusal.ts';

const pageSize = 4;
const transferLimit = 500_000;

export interface Bank {
  readonly accounts: Account[];
  rename(id: string, name: string): Account;
  /** The transactions older than `before`, so that a new one shifts no page. */
  transactions(id: string, before: number): { items: Transaction[]; next: number | null };
  /** What is wrong with the order, if anything. */
  check(check: string, order: Order): string | null;
  transfer(id: string, order: Order): Transfer;
  /** The transfer as it stands. Each look moves it one stage on, as time would at a real bank. */
  follow(id: string): Transfer;
}

function found<Value>(value: Value | undefined, what: string): Value {
  if (value === undefined) throw new Refusal(404, `There is no such ${what}.`);
  return value;
}

export function createBank(): Bank {
  const accounts = structuredClone(sample.accounts);
  const histories = new Map(accounts.map(({ id }) => [id, sample.historyOf(id)]));
  const transfers = new Map<string, Transfer & { looks: number }>();
  const accountOf = (id: string): Account =>
    found(
      accounts.find((account) => account.id === id),
      'account',
    );
  const payeeOf = (id: string): (typeof sample.payees)[number] =>
    found(
      [...accounts, ...sample.payees].find((payee) => payee.id === id),
      'payee',
    );

  function check(name: string, { from, to, amount }: Order): string | null {
    const source = accountOf(from);
    const underWay = [...transfers.values()].filter((other) => other.from === from && other.stage !== 'settled');
    const available = underWay.reduce((left, other) => left - other.amount, source.balance);
    const problems = {
      funds: amount > available && `${source.name} does not hold that much.`,
      limit: amount > transferLimit && 'One transfer may be $5,000 at most.',
      payee: from === to ? 'Choose two different accounts.' : payeeOf(to).closed && 'The payee’s account is closed.',
    };
    return (
      problems[
        found(
          checks.find((known) => known === name),
          'check',
        )
      ] || null
    );
  }

  function book(id: string, title: string, amount: number): void {
    const history = histories.get(id);
    if (!history) return;
    accountOf(id).balance += amount;
    history.unshift({ id: history.length + 1, title, amount, date: new Date().toISOString().slice(0, 10) });
  }

  return {
    accounts,
    check,

    rename(id, name) {
      const isTaken = accounts.some((other) => other.id !== id && other.name.toLowerCase() === name.toLowerCase());
      if (isTaken) throw new Refusal(409, `Another account is called ${name}.`);
      return Object.assign(accountOf(id), { name });
    },

    transactions(id, before) {
      const older = found(histories.get(id), 'account').filter((transaction) => transaction.id < before);
      const items = older.slice(0, pageSize);
      return { items, next: older.length > pageSize ? items.at(-1)!.id : null };
    },

    transfer(id, order) {
      if (!transfers.has(id)) {
        const problem = checks.map((name) => check(name, order)).find(Boolean);
        if (problem) throw new Refusal(422, problem);
        transfers.set(id, { ...order, id, stage: 'accepted', looks: 0 });
      }
      return transfers.get(id)!;
    },

    follow(id) {
      const transfer = found(transfers.get(id), 'transfer');
      if (transfer.stage === 'settled') return transfer;
      transfer.stage = stages[transfer.looks++]!;
      if (transfer.looks === stages.length) {
        book(transfer.from, `To ${payeeOf(transfer.to).name}`, -transfer.amount);
        book(transfer.to, `From ${accountOf(transfer.from).name}`, transfer.amount);
      }
      return transfer;
    },
  };
}
