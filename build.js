import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { build } from 'rolldown';

/** What every command runs, `--help` too. */
const START_PATH = [
  /src\/model\/(?:errors|contract|finding|version|access|json)\.ts/,
  /src\/(?:text\/(?:stringify|visible)|cli\/(?:output|signals)|report\/registry)\.ts/,
];

/** What a `diff` of two files runs, and what imports no library that is slow to load. */
const DIFF_PATH = [
  /src\/(?:model|collections|text|schema|contracts)\/(?!yaml|tolerant-json|bodies|.*subject-bodies|standalone|samples\/schemas|word-diff|json\/contradictions|explain\/|translated\/|protobuf|lenient-yaml|xml|csv|graphql\/(?!rules))/,
  /src\/(?:sources\/(?:source|gunzip|file\/capture)|analysis\/(?:compare|diff|one-off)|concurrency\/(?:deadline|bounded-run))\.ts/,
  /src\/cli\/(?:commands\/diff|one-off|reports|settings)\.ts/,
];

const groups = Object.entries({ start: START_PATH, engine: DIFF_PATH }).map(([name, patterns]) => ({
  name,
  test: (id) => patterns.some((pattern) => pattern.test(String(id).replaceAll('\\', '/'))),
}));

// Node takes over a millisecond for each module, which is a large part of a `diff`, so the source is bundled.
// Chunks sit two folders deep, like the modules they come from, so paths relative to them hold in both places.
await build({
  input: {
    index: './src/client/index.ts',
    'cli/main': './src/cli/main.ts',
    'chunks/expressions': './src/analysis/expressions/child.ts',
    'chunks/worker': './src/analysis/threads/worker.ts',
  },
  platform: 'node',
  external: /^(?![./]|[A-Z]:)/,
  output: {
    dir: 'dist',
    cleanDir: true,
    chunkFileNames: 'chunks/[name]-[hash].js',
    codeSplitting: { groups },
  },
});

writeFileSync('dist/schema.json', execFileSync(process.execPath, ['dist/cli/main.js', 'schema']));
