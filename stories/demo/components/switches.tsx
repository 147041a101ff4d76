import type { ReactElement } from 'react';
import { useMutation, useQuery } from 'wirechart/react';
import { expireTokens, getFaults, setFaults } from '../endpoints.ts';

const labels = [
  ['slow', 'Slow'],
  ['fail', 'Fail with 503'],
  ['drop', 'Drop connections'],
] as const;

/** Makes the real server misbehave. */
export function Switches(): ReactElement {
  const { data: faults } = useQuery(getFaults);
  const { mutate: set } = useMutation(setFaults);
  const { mutate: expire } = useMutation(expireTokens);

  return (
    <section className="switches" aria-label="Server">
      <h2>Server</h2>
      {labels.map(([fault, label]) => (
        <button
          key={fault}
          role="switch"
          aria-checked={faults?.[fault] ?? false}
          disabled={!faults}
          onClick={() => set({ body: { [fault]: !faults?.[fault] } })}
        >
          {label}
        </button>
      ))}
      <button onClick={() => expire()}>Expire the token</button>
    </section>
  );
}
