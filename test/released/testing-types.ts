import type { Meta, StoryObj } from '@storybook/react-vite';
import { mutation, query, typed } from 'wirechart';
import { inState } from 'wirechart/storybook';
import { createTransport } from 'wirechart/testing';

const getName = query('GET names/{id}', { response: typed<string>() });
const save = mutation('PUT names/{id}', { body: typed<string>() });
const meta = { component: ({ id }: { id: number }) => id, args: { id: 1 } } satisfies Meta<{ id: number }>;

export const fitsTheStoryTypeOfAComponent: StoryObj<typeof meta> = inState('loading', getName);

// @ts-expect-error a mutation never polls
inState('polling', save);
// @ts-expect-error the data is the endpoint's
inState('success', getName, { data: 3 });
// @ts-expect-error the path is missing
inState('success', save, { args: { body: 'a' } });

createTransport().on(save, ({ args }) => ({ status: args.body.length }), 'hold');
// @ts-expect-error the data is the endpoint's
createTransport().on(getName, { data: 3 });
