import { mutation, query } from 'wirechart';
import { useMutation, useQuery } from 'wirechart/react';

export const getAccount = query('GET account', { provides: ['account'] });
export const deposit = mutation('POST deposits', { invalidates: ['account'] });

export function Account() {
  const { data, error } = useQuery(getAccount);
  const { mutate } = useMutation(deposit);
  if (!data) return <p>{error?.message ?? 'Loading…'}</p>;
  return <button onClick={() => mutate({ body: { amount: 5 } })}>Balance: {data.balance}</button>;
}
