import { useRef, type ReactElement } from 'react';
import { mutation, typed } from 'wirechart';
import { useClient, useMutation, useQueue } from 'wirechart/react';
import { Card } from '../demo/components/card.tsx';
import { Scenario, type Server } from './scenario.tsx';

const putReading = mutation('PUT readings/{number}', {
  body: typed<{ celsius: number }>(),
  queue: 'sensor',
  idempotent: true,
});

function storeReadings({ transport, log }: Server): void {
  transport.on(putReading, ({ args: { path }, attempt }) => {
    const number = Number(path.number);
    const isLost = number % 8 === 3 && attempt === 1;
    log(`reading ${number}${isLost ? ' lost' : ''}`);
    return isLost ? { error: 'network' } : { status: 204, delay: 50 + ((number * 137) % 300) };
  });
}

function Sensor(): ReactElement {
  const client = useClient();
  const { mutate } = useMutation(putReading);
  const { length, paused } = useQueue('sensor');
  const count = useRef(0);

  function measure(): void {
    for (let left = 8; left > 0; left--) {
      const number = ++count.current;
      void mutate({ path: { number }, body: { celsius: 20 + Math.sin(number) } });
    }
  }

  return (
    <Card title="Thermometer">
      <div className="row">
        <button className="primary" onClick={measure}>
          Take eight readings
        </button>
        <button
          role="switch"
          aria-checked={paused}
          onClick={() => client[paused ? 'resumeQueue' : 'pauseQueue']('sensor')}
        >
          Pause the queue
        </button>
      </div>
      <p>{length} in the queue</p>
    </Card>
  );
}

export function SensorWrites(): ReactElement {
  return (
    <Scenario
      about="Writes in one queue arrive in order, though answers vary in speed and one is lost."
      script={storeReadings}
    >
      <Sensor />
    </Scenario>
  );
}
