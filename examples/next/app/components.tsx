'use client';
import { useMutation, useQuery, useSuspenseQuery } from 'wirechart/react';
import { deposit, getAccount, getOffers, getRates, getStatement } from './endpoints';

export function Account() {
  const { data, error } = useQuery(getAccount);
  const { mutate, isPending } = useMutation(deposit, { awaitRefetches: true });
  if (!data) return <p>{error?.message ?? 'Loading the account…'}</p>;
  return (
    <>
      <h1>{`${data.owner} has ${data.balance}`}</h1>
      <button disabled={isPending} onClick={() => mutate()}>
        Deposit 5
      </button>
    </>
  );
}

export function Statement() {
  return <p>{useSuspenseQuery(getStatement).data.join(', ')}</p>;
}

export function Rates() {
  const { data } = useQuery(getRates);
  return <h1>{data ? `Savings earn ${data.savings}%` : 'Loading the rates…'}</h1>;
}

export function Offers() {
  return <h1>{useSuspenseQuery(getOffers).data.join(', ')}</h1>;
}
