import { defineConfig, type OxlintOverride } from 'oxlint';

/** The folders of src/. Each imports only from those before it: see docs/architecture.md. */
const layers = [
  'platform',
  'errors',
  'endpoint',
  'sources',
  'session',
  'store',
  'cache',
  'request',
  'features',
  'client',
  'react',
  'testing',
  'inspector',
  'storybook',
  'openapi',
];

/** Code that meets the core only through src/features/feature.ts. */
const featureLayers = ['react', 'testing', 'inspector', 'storybook'];

const importsOf = (folders: string[]): string => `^(\\.\\./)+(${folders.join('|')})/`;
const above = (layer: string): string[] => layers.slice(layers.indexOf(layer) + 1);

const oneWay = (folders: string[]) => ({
  regex: importsOf(folders),
  message: 'Imports go one way: see docs/architecture.md.',
});
const notTheCore = {
  regex: `${importsOf(['cache', 'request'])}|/client/(assemble|hooks)\\.ts$`,
  message: 'A feature meets the core only through features/feature.ts.',
};
const indexOnly = (parent: string) => ({
  group: [`${parent}/*/*.ts`, `!${parent}/*/index.ts`, '!../../*.ts'],
  message: 'Import another feature through its index.ts.',
});

function restrict(files: string, patterns: object[], isFeature: boolean): OxlintOverride {
  return {
    files: [files],
    rules: {
      'no-restricted-imports': ['error', { patterns }],
      'wirechart/no-shared-writes': isFeature ? 'error' : 'off',
    },
  } as OxlintOverride;
}

function rulesFor(layer: string): OxlintOverride {
  const isFeature = featureLayers.includes(layer);
  const patterns = [
    ...(above(layer).length > 0 ? [oneWay(above(layer))] : []),
    ...(isFeature ? [notTheCore] : []),
    indexOnly('**/features'),
  ];
  return restrict(`src/${layer}/**`, patterns, isFeature);
}

export default defineConfig({
  plugins: ['typescript', 'import', 'react', 'unicorn', 'oxc'],
  jsPlugins: ['./scripts/lint-rules.ts'],
  categories: { correctness: 'error' },
  rules: {
    'import/no-cycle': ['error', { ignoreTypes: false }],
    'typescript/no-explicit-any': 'error',
    'react/rules-of-hooks': 'error',
    eqeqeq: ['error', 'always', { null: 'ignore' }],
    curly: ['error', 'multi-line'],
  },
  ignorePatterns: ['dist', 'storybook-static'],
  overrides: [
    ...layers.map(rulesFor),
    restrict(
      'src/features/*/**',
      // A feature's public functions take the app's `Client`, which is only a type.
      [{ ...oneWay(['client']), allowTypeImports: true }, oneWay(above('client')), notTheCore, indexOnly('..')],
      true,
    ),
    restrict(
      'machines/**',
      [{ group: ['*', '../**', '!xstate', '!./*'], message: 'A chart imports only xstate.' }],
      false,
    ),
    {
      files: ['test/**'],
      rules: {
        'typescript/no-floating-promises': 'off',
        'typescript/unbound-method': 'off',
        'typescript/no-explicit-any': 'off',
        'typescript/require-array-sort-compare': 'off',
      },
    },
  ],
});
