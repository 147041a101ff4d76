import { useState, type ReactElement } from 'react';
import type { Timings } from '../../sources/http/observe/trace.ts';
import { formatDuration, formatTime } from '../format.ts';
import type { Exchange, Step } from '../recording/recording.ts';
import { lacksBody, toCurl } from '../trace/curl.ts';
import { Button } from './buttons.tsx';
import { List } from './list.tsx';
import { stopAt, type TabProps } from './selection.ts';

/** The attempts of the subject in focus, and what one of them sent and got. */
export function Attempts({ focus: { steps, cursor }, select }: TabProps): ReactElement {
  const attempts = steps.filter(({ attempt }) => attempt).reverse();
  const picked = attempts.find(({ id }) => id <= (cursor?.id ?? Infinity)) ?? attempts.at(-1);
  if (!picked) return <p className="empty">No attempts were recorded for this one.</p>;
  const cause = steps.findLast((step) => step.cause && step.id <= picked.id)?.cause;
  const pick = (step: Step): void => select(stopAt(step));
  return (
    <div className="attempts">
      <List label="Attempts" empty="" items={attempts} selected={picked.id} onSelect={pick} onOpen={pick}>
        {({ at, attempt, failed, exchange, until }) => (
          <>
            <span className="time">{formatTime(at).slice(0, 8)}</span>
            <span>#{attempt}</span>
            <span
              className="state-name"
              data-tone={failed ? 'error' : until === undefined ? 'loading' : exchange?.failure ? 'idle' : 'success'}
            >
              {failed ?? exchange?.response?.status ?? (until === undefined ? 'sent' : 'ended')}
            </span>
          </>
        )}
      </List>
      <div className="exchange" role="group" aria-label="Request and response" tabIndex={0}>
        <p className="faint">
          {cause && `Cause: ${cause}.`} {picked.batchSize && `Sent in a batch of ${picked.batchSize}.`}
        </p>
        {picked.exchange ? (
          <Details key={picked.id} exchange={picked.exchange} />
        ) : (
          <p className="empty">This attempt put nothing on the wire itself.</p>
        )}
      </div>
    </div>
  );
}

function Details({ exchange }: { exchange: Exchange }): ReactElement {
  const { request, response, failure, timings } = exchange;
  const [copy, setCopy] = useState<'done' | 'refused'>();
  async function copyCurl(): Promise<void> {
    try {
      await navigator.clipboard.writeText(toCurl(exchange));
      setCopy('done');
    } catch {
      setCopy('refused');
    }
  }
  return (
    <>
      <div className="title">
        <code>
          {request.method} {request.url}
        </code>
        <Button label="Copy as curl" onClick={() => void copyCurl()} />
      </div>
      <p role="status" className="faint">
        {copy === 'done' && 'Copied. Fill in what is [redacted].'}
        {copy === 'refused' && 'The browser refused the clipboard. Copy the command from here:'}
        {copy && lacksBody(exchange) && ' The body was not kept whole, so it reads a file named "body".'}
      </p>
      {copy === 'refused' && <pre>{toCurl(exchange)}</pre>}
      {timings && <p className="faint">{describeTimings(timings)}</p>}
      {failure && <p className="problem">Failed: {failure}</p>}
      <div className="messages">
        <Message title="Request" message={request} />
        {response && <Message title={`Response: ${response.status} ${response.statusText}`} message={response} />}
      </div>
    </>
  );
}

function describeTimings({ wait, dns, connect, tls, firstByte, transfer, bytesReceived }: Timings): string {
  const connection = Object.entries({ DNS: dns, connect, TLS: tls }).filter(([, time]) => time);
  const times = [['prepare', wait], ...connection, ['first byte', firstByte], ['transfer', transfer]] as [
    string,
    number,
  ][];
  return [...times.map(([name, time]) => `${name} ${formatDuration(time)}`), `${bytesReceived} bytes`].join(' · ');
}

function Message({
  title,
  message,
}: {
  title: string;
  message: Pick<Exchange['request'], 'headers' | 'body'>;
}): ReactElement {
  const { headers, body } = message;
  return (
    <div>
      <b>{title}</b>
      {body && <pre className="body">{body.text}</pre>}
      {body?.truncated && <p className="faint">Cut short: {body.size} bytes in all.</p>}
      <pre className="faint">{headers.map(([name, value]) => `${name}: ${value}`).join('\n')}</pre>
    </div>
  );
}
