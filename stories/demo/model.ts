import { z } from 'zod';

// Amounts are in cents.

export const Credentials = z.object({ username: z.string(), password: z.string() });

export const Account = z.object({ id: z.string(), name: z.string(), number: z.string(), balance: z.int() });
export type Account = z.infer<typeof Account>;

export const Renaming = z.object({ name: z.string().trim().min(1).max(24) });

export const Transaction = z.object({ id: z.int(), title: z.string(), date: z.iso.date(), amount: z.int() });
export type Transaction = z.infer<typeof Transaction>;

export const TransactionPage = z.object({ items: z.array(Transaction), next: z.int().nullable() });

export const Order = z.object({ from: z.string(), to: z.string(), amount: z.int().positive() });
export type Order = z.infer<typeof Order>;

export const checks = ['funds', 'limit', 'payee'] as const;
export const Verdict = z.object({ problem: z.string().nullable() });

export const stages = ['accepted', 'clearing', 'settled'] as const;
export const Transfer = Order.extend({ id: z.string(), stage: z.enum(stages) });
export type Transfer = z.infer<typeof Transfer>;

export const Filed = z.object({ name: z.string(), size: z.int() });

export const Faults = z.object({ slow: z.boolean(), fail: z.boolean(), drop: z.boolean() });
export type Faults = z.infer<typeof Faults>;

export const Quote = z.object({ currency: z.string(), rate: z.number() });
export type Quote = z.infer<typeof Quote>;
