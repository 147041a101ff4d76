import type { StorybookConfig } from '@storybook/react-vite';
import { mergeConfig } from 'vite';
import { aliases } from '../scripts/aliases.ts';

export default {
  framework: '@storybook/react-vite',
  // In the sidebar's order. The last pattern takes in the rest.
  stories: ['query', 'mutation', 'errors', 'scenarios', '*'].map((name) => `../stories/${name}.stories.tsx`),
  addons: ['@storybook/addon-a11y'],
  core: { disableTelemetry: true, disableWhatsNewNotifications: true, enableCrashReports: false },
  features: { sidebarOnboardingChecklist: false },
  typescript: { reactDocgen: false },
  viteFinal: (config) =>
    mergeConfig(config, {
      resolve: { alias: aliases },
      // The hooks' 'use client' means nothing here.
      build: { rolldownOptions: { checks: { moduleLevelDirective: false } } },
    }),
} satisfies StorybookConfig;
