const PURE = true;

/**
 * The folders of `src/`, lowest first. Each imports only from those before it, so folders can form no cycle.
 * A pure folder opens no file, socket or process.
 */
const FOLDERS = [
  ['model'],
  ['collections', PURE],
  ['concurrency', PURE],
  ['text', PURE],
  ['schema', PURE],
  ['contracts', PURE],
  ['lifecycle', PURE],
  ['mapping', PURE],
  ['usage', PURE],
  ['workspace'],
  ['net'],
  ['store'],
  ['sources'],
  ['alerts'],
  ['report'],
  ['config'],
  ['analysis'],
  ['check'],
  ['incidents', PURE],
  ['actions'],
  ['daemon'],
  ['gateway'],
  ['server'],
  ['client'],
  ['cli'],
];

const namesAfter = (folder) =>
  FOLDERS.slice(FOLDERS.findIndex(([name]) => name === folder) + 1)
    .map(([name]) => name)
    .join('|');

const restrictImports = (files, patterns) => ({
  files: [files],
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

const INPUT_AND_OUTPUT = {
  group: ['node:fs', 'node:fs/*', 'node:net', 'node:http', 'node:https', 'node:child_process', 'undici'],
  message: 'This folder is pure.',
};

const layers = FOLDERS.slice(0, -1).map(([folder, isPure]) =>
  restrictImports(`src/${folder}/**`, [
    {
      regex: `^(\\.\\./)+(${namesAfter(folder)})/`,
      message: 'A folder imports only from those before it in oxlint.config.js.',
    },
    ...(isPure ? [INPUT_AND_OUTPUT] : []),
  ]),
);

export default {
  plugins: ['typescript', 'unicorn', 'oxc', 'import', 'react', 'jsx-a11y', 'vitest'],
  categories: { correctness: 'error' },
  ignorePatterns: ['dist'],
  rules: {
    'typescript/no-explicit-any': 'error',
    'typescript/no-non-null-assertion': 'error',
    'typescript/no-unsafe-type-assertion': 'error',
    'typescript/no-unsafe-argument': 'error',
    'typescript/no-unsafe-call': 'error',
    'typescript/no-unsafe-member-access': 'error',
    'typescript/no-misused-promises': 'error',
    'unicorn/no-thenable': 'off',
    eqeqeq: 'error',
    'no-shadow': 'error',
    'max-lines': ['error', { max: 400 }],
    'vitest/expect-expect': ['error', { assertFunctionNames: ['expect', 'expect*', 'fc.assert'] }],
    'vitest/valid-expect': ['error', { maxArgs: 2 }],
  },
  overrides: [
    ...layers,
    { files: ['src/{config,analysis,check,incidents,actions,daemon}/**'], rules: { 'no-nested-ternary': 'error' } },
    restrictImports('src/mapping/verifier/**', [
      INPUT_AND_OUTPUT,
      {
        regex: `^(\\.\\./)+(${namesAfter('mapping')}|search|shape|repair|impact)/`,
        message: 'The verifier shares no logic with the search that it checks.',
      },
    ]),
    restrictImports('ui/src/**', [
      { regex: `/src/(${namesAfter('text')})/`, message: 'The page shares only types and text with the server.' },
    ]),
    {
      files: ['test/**', 'bench/**', 'examples/**', 'oxlint.config.js'],
      rules: {
        'typescript/no-unsafe-argument': 'off',
        'typescript/no-unsafe-call': 'off',
        'typescript/no-unsafe-member-access': 'off',
        'typescript/no-unsafe-return': 'off',
        'typescript/restrict-template-expressions': 'off',
        'typescript/require-array-sort-compare': 'off',
        'typescript/await-thenable': 'off',
        'typescript/no-misused-spread': 'off',
      },
    },
  ],
};
