// ky makes a `TextEncoder` as it loads, so the entry points import this first. A bundler drops it, but Jest does not bundle.

const missing = ['Request', 'TextEncoder'].filter((name) => !(name in globalThis));

if (missing.length > 0) {
  throw new Error(
    `Wirechart needs ${missing.join(' and ')}, which this environment lacks. In Jest, install jest-fixed-jsdom and set ` +
      "`testEnvironment: 'jest-fixed-jsdom'`: see node_modules/wirechart/docs/hosts/jest.md.",
  );
}
