import { memo, type ReactElement } from 'react';
import { hidden } from '../../sources/http/mask.ts';
import type { Censor } from '../entry/censor.ts';
import { hasOwnNames, type TreeNode } from '../entry/nodes.ts';
import { summarise } from '../entry/values.ts';

// Both components are memoised: the panel renders on each tick of its clock, and a large value takes a while to write.

/** A text that is longer than this may not fit its row. */
const longestInRow = 40;
const longestInPane = 10_000;
/** How much of what comes before a match is shown, if the match is not near the start. */
const leadIn = 40;

interface ValueProps {
  node: TreeNode;
  censor: Censor;
  /** Whether a list or an object is written with its first fields. */
  showsFields: boolean;
  isEditable: boolean;
}

/** A node's value in one line. */
export const Value = /* @__PURE__ */ memo(function Value({
  node,
  censor,
  showsFields,
  isEditable,
}: ValueProps): ReactElement {
  const { value, key, isHidden } = node;
  if (value === hidden) {
    const advice = `Its name suggests a credential. If it is none, give the inspector reveal={['${censor.text(`${key}`)}']}.`;
    return (
      <span className="value" title={isHidden ? advice : undefined}>
        {hidden}
      </span>
    );
  }
  const text = summarise(value, censor, showsFields ? 2 : 0, hasOwnNames(node));
  return (
    <span className="value" data-type={typeof value} data-editable={isEditable || undefined} title={text}>
      {text}
    </span>
  );
});

interface LongTextProps {
  value: unknown;
  censor: Censor;
  search: string;
}

/** A long string on as many lines as it needs. During a search it starts at the match. */
export const LongText = /* @__PURE__ */ memo(function LongText({
  value,
  censor,
  search,
}: LongTextProps): ReactElement | null {
  if (typeof value !== 'string' || value.length <= longestInRow) return null;
  const text = censor.text(value);
  const start = Math.max(0, text.toLowerCase().indexOf(search.toLowerCase()) - leadIn);
  const end = start + longestInPane;
  return (
    <pre className="body" role="group" aria-label="The selected text" tabIndex={0}>
      {start > 0 && '…'}
      {text.slice(start, end)}
      {end < text.length && '…'}
    </pre>
  );
});
