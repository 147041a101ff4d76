import type { ReactElement } from 'react';
import { leafOf } from '../chart/chart.ts';

/** A state in its colour: `active.polling.waiting` reads as `polling.waiting`. */
export function StateName({ path }: { path: string }): ReactElement {
  return (
    <span className="state-name" data-tone={leafOf(path)}>
      {path.replace(/^active\.(connection\.)?/, '')}
    </span>
  );
}
