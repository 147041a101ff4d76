import type { Meta, StoryObj } from '@storybook/react-vite';
import { expect, waitFor } from 'storybook/test';
import { OneRefresh, OptimisticRollback, RetryThenSuccess, SharedRequest } from './scenarios/bank.tsx';
import { Game } from './scenarios/game.tsx';
import { SensorWrites } from './scenarios/sensor.tsx';

export default { title: 'Scenarios', parameters: { controls: { disable: true } } } satisfies Meta;

const logOf = (page: HTMLElement): string[] =>
  [...page.querySelectorAll('.server-log li')].map((line) => line.textContent);

export const OneRequestForFourComponents: StoryObj = {
  render: () => <SharedRequest />,
  async play({ canvas, canvasElement }) {
    await waitFor(() => expect(canvas.getAllByText('success')).toHaveLength(4));
    await expect(canvas.getByText('$16,026.70')).toBeVisible();
    await expect(logOf(canvasElement)).toEqual(['GET accounts']);
  },
};

export const RetryThenSucceed: StoryObj = {
  render: () => <RetryThenSuccess />,
  async play({ canvas, canvasElement }) {
    await canvas.findByText('retrying');
    await canvas.findByText('Savings');
    await expect(logOf(canvasElement)).toEqual(['attempt 1: 503', 'attempt 2: 503', 'attempt 3: 200']);
  },
};

export const ManyRejectionsOneRefresh: StoryObj = {
  name: 'Many 401s, One Refresh',
  render: () => <OneRefresh />,
  async play({ canvas, canvasElement, userEvent }) {
    const allAre = (status: string): Promise<void> =>
      waitFor(() => expect(canvas.getAllByText(status)).toHaveLength(6));
    await allAre('success');
    await userEvent.click(canvas.getByText('Expire the token'));
    await allAre('refreshing-token');
    await allAre('success');
    const endings = logOf(canvasElement).map((line) => line.split(' ').at(-1));
    await expect(endings.slice(6)).toEqual([
      ...Array<string>(6).fill('401'),
      'refresh',
      ...Array<string>(6).fill('200'),
    ]);
  },
};

export const TwoPlayerGame: StoryObj = {
  render: () => <Game />,
  async play({ canvas, canvasElement, userEvent }) {
    await canvas.findByText('Your move.');
    await userEvent.click(canvas.getByRole('button', { name: 'Square 1' }));
    await canvas.findByText('polling');
    await canvas.findByRole('button', { name: 'Square 5 O' });
    await expect(canvas.getByRole('status')).toHaveTextContent('success');
    await expect(logOf(canvasElement).slice(2)).toEqual([
      'poll: still thinking',
      'poll: still thinking',
      'poll: 2 moves made',
    ]);
  },
};

export const OrderedSensorWrites: StoryObj = {
  render: () => <SensorWrites />,
  async play({ canvas, canvasElement, userEvent }) {
    await userEvent.click(await canvas.findByRole('switch'));
    await userEvent.click(canvas.getByText('Take eight readings'));
    await canvas.findByText('8 in the queue');
    await expect(logOf(canvasElement)).toEqual([]);
    await userEvent.click(canvas.getByRole('switch'));
    await canvas.findByText('0 in the queue');
    await expect(logOf(canvasElement)).toEqual([1, 2, '3 lost', 3, 4, 5, 6, 7, 8].map((what) => `reading ${what}`));
  },
};

export const OptimisticRenameRollsBack: StoryObj = {
  render: () => <OptimisticRollback />,
  async play({ canvas, userEvent }) {
    await canvas.findByText('Everyday');
    await userEvent.type(canvas.getByLabelText('New name'), 'Bills{Enter}');
    await canvas.findByText('Bills');
    await canvas.findByText('That name is taken.');
    await expect(canvas.getByText('Everyday')).toBeVisible();
    await expect(canvas.queryByText('Bills')).toBeNull();
  },
};
