import { defineConfig } from 'vitest/config';
import { aliases } from './scripts/aliases.ts';

const suite = (name: string, timeout: number) => ({
  extends: true as const,
  test: { name, include: [`test/${name}/**/*.test.ts`], testTimeout: timeout, hookTimeout: timeout },
});

export default defineConfig({
  resolve: { alias: aliases },
  test: {
    environmentOptions: { happyDOM: { settings: { fetch: { disableSameOriginPolicy: true } } } },
    expect: { requireAssertions: true, poll: { timeout: 10_000, interval: 5 } },
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['test/**/*.test.{ts,tsx}'],
          exclude: ['test/{browser,hosts,httpbin,nginx,openapi,package,soundness}/**'],
          testTimeout: 30_000,
        },
      },
      suite('soundness', 600_000),
      suite('httpbin', 30_000),
      suite('nginx', 30_000),
      suite('openapi', 60_000),
      suite('browser', 180_000),
      suite('package', 600_000),
      suite('hosts', 600_000),
    ],
  },
});
