import type { Account, Quote, Transaction } from './model.ts';

export const accounts: Account[] = [
  { id: 'everyday', name: 'Everyday', number: '4021', balance: 248_150 },
  { id: 'savings', name: 'Savings', number: '7734', balance: 1_290_000 },
  { id: 'travel', name: 'Travel', number: '1180', balance: 64_520 },
];

export const payees: { id: string; name: string; closed?: boolean }[] = [
  { id: 'rent', name: 'Rent' },
  { id: 'power', name: 'Electricity' },
  { id: 'gym', name: 'Gym (closed)', closed: true },
];

export const quotes: Quote[] = [
  { currency: 'EUR', rate: 0.9214 },
  { currency: 'GBP', rate: 0.7862 },
  { currency: 'CHF', rate: 0.8831 },
];

const habits: Record<string, [title: string, amount: number][]> = {
  everyday: [
    ['Groceries', -5418],
    ['Salary', 315_000],
    ['Coffee', -380],
    ['Bookshop', -2499],
    ['Bus pass', -4900],
  ],
  savings: [
    ['Interest', 2687],
    ['Standing order', 40_000],
  ],
  travel: [
    ['Train tickets', -8640],
    ['Top-up', 25_000],
    ['Hotel', -17_800],
  ],
};

/** An account's ten latest transactions, newest first. */
export function historyOf(account: string): Transaction[] {
  const usual = habits[account] ?? [];
  return Array.from({ length: 10 }, (_, age) => {
    const [title, amount] = usual[age % usual.length]!;
    const date = new Date(Date.now() - (age * 3 + 1) * 86_400_000).toISOString().slice(0, 10);
    return { id: 10 - age, title, amount, date };
  });
}
