import type { Meta, StoryObj } from '@storybook/react-vite';
import type { ReactElement } from 'react';
import { expect, waitFor } from 'storybook/test';
import { Inspector } from 'wirechart/inspector';
import { expectLit } from './expectations.ts';
import { OneRefresh, RetryThenSuccess } from './scenarios/bank.tsx';

export default { title: 'Inspector', parameters: { controls: { disable: true } } } satisfies Meta;

function Panel({ theme }: { theme?: 'dark' }): ReactElement {
  return (
    <div className="inspector-frame">
      <Inspector dock="inline" theme={theme} />
    </div>
  );
}

export const FollowingRetries: StoryObj = {
  render: () => <RetryThenSuccess aside={<Panel />} />,
  async play({ canvasElement }) {
    await expectLit(canvasElement, 'retrying');
    await expectLit(canvasElement, 'success');
  },
};

export const FollowingOneRefreshInTheDark: StoryObj = {
  render: () => <OneRefresh aside={<Panel theme="dark" />} />,
  async play({ canvas, canvasElement, userEvent }) {
    await waitFor(() => expect(canvas.getAllByText('success')).toHaveLength(6));
    await userEvent.click(canvas.getByText('Expire the token'));
    await expectLit(canvasElement, 'refreshing-token');
    await expectLit(canvasElement, 'success');
  },
};
