import type { ReactElement } from 'react';
import { useStream } from 'wirechart/react';
import { rates } from '../endpoints.ts';
import { Card, Placeholder } from './card.tsx';
import { Problem } from './problem.tsx';

export function Rates(): ReactElement {
  const feed = useStream(rates);
  const quotes = Object.entries(feed.data);

  return (
    <Card title="Live rates" state={feed}>
      <div className="rates">
        {quotes.map(([currency, rate]) => (
          <p key={currency}>
            <small>{currency}</small> <strong>{rate.toFixed(4)}</strong>
          </p>
        ))}
        {quotes.length === 0 && <Placeholder state={feed} rows={3} />}
      </div>
      {feed.status === 'success' && <p className="note">The market has closed.</p>}
      <Problem state={feed} onTryAgain={feed.reopen} />
    </Card>
  );
}
