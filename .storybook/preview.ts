/// <reference types="vite/client" />
import type { Preview } from '@storybook/react-vite';
import { configure } from 'storybook/test';
import '../stories/demo/styles/index.css';
import '../stories/scenarios/scenarios.css';

// The scenarios run on the real clock, and a busy machine can be seconds late.
configure({ asyncUtilTimeout: 15_000 });

export default {
  parameters: {
    a11y: { test: 'error' },
  },
} satisfies Preview;
