import { mutation, query, typed } from 'wirechart';

export const getAccount = query('GET account', {
  response: typed<{ owner: string; balance: number }>(),
  provides: ['account'],
});
export const getStatement = query('GET statement', { response: typed<string[]>() });
export const getOffers = query('GET offers', { response: typed<string[]>() });
export const getRates = query('GET rates', { response: typed<{ savings: number }>() });
export const deposit = mutation('POST deposits', { invalidates: ['account'] });
