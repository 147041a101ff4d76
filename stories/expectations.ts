import { expect, waitFor, within } from 'storybook/test';
import type { Status, StreamStatus } from 'wirechart';
import type { StateStory } from 'wirechart/storybook';

/** Waits until the chart on the page lights the status. */
export async function expectLit(canvasElement: HTMLElement, status: Status | StreamStatus): Promise<void> {
  const roots = (): ShadowRoot[] =>
    [...canvasElement.ownerDocument.querySelectorAll('*')].flatMap(({ shadowRoot }) => shadowRoot ?? []);
  const lit = (): (string | null)[] =>
    roots().flatMap((root) =>
      [...root.querySelectorAll('[data-state][data-active="true"]')].map((node) => node.getAttribute('data-state')),
    );
  await waitFor(() => expect(lit()).toContain(status === 'polling' ? 'waiting' : status));
}

/** The story, with assertions that the component and the chart show the status, and that each text is there. */
export function showing(story: StateStory, status: Status | StreamStatus, ...texts: (string | RegExp)[]): StateStory {
  return {
    ...story,
    async play({ canvasElement }) {
      await story.play({ canvasElement });
      const canvas = within(canvasElement);
      await expect(canvas.getAllByRole('status').at(-1)).toHaveAttribute('data-status', status);
      for (const text of texts) await expect(canvas.getByText(text)).toBeVisible();
      await expectLit(canvasElement, status);
    },
  };
}
