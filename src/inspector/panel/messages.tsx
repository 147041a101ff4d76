import { useState, type ReactElement } from 'react';
import { formatTime } from '../format.ts';
import type { StreamMessage } from '../recording/recording.ts';
import { List } from './list.tsx';
import { matcher, type TabProps } from './selection.ts';

const tones = { received: 'streaming', sent: 'sending', skipped: 'error' };

/** What the stream in focus has received and sent, the latest first. */
export function Messages({ recording: { messages = [] }, focus: { subject }, search }: TabProps): ReactElement {
  const [pickedId, setPickedId] = useState<number>();
  if (subject?.kind !== 'stream') return <p className="empty">Select a stream under Requests to see its messages.</p>;
  const matches = matcher(search);
  const own = messages.filter((message) => message.subject === subject.id);
  const picked = own.find(({ id }) => id === pickedId);
  const pick = ({ id }: StreamMessage): void => setPickedId(id);
  return (
    <div className="stream-messages">
      <div className="row head">
        <span>Time</span>
        <span />
        <span>Event</span>
        <span>Message</span>
      </div>
      <List
        label="Messages"
        empty={own.length > 0 ? 'Nothing matches the search.' : 'No messages yet.'}
        items={own.filter(({ direction, event = '', text }) => matches(direction, event, text)).reverse()}
        selected={pickedId}
        onSelect={pick}
        onOpen={pick}
      >
        {({ at, direction, event, eventId, text }) => (
          <>
            <span className="time">{formatTime(at)}</span>
            <span className="state-name" data-tone={tones[direction]}>
              {direction}
            </span>
            <span>
              {event} {eventId && <span className="faint">#{eventId}</span>}
            </span>
            <span>{text}</span>
          </>
        )}
      </List>
      {picked && (
        <pre className="body" role="group" aria-label="The selected message" tabIndex={0}>
          {picked.text}
        </pre>
      )}
    </div>
  );
}
