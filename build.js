import { build } from 'rolldown';

/** What a `diff` of two files runs, and what imports no library that is slow to load. */
const DIFF_PATH = [
  /src\/(?:model|text|schema|contracts)\/(?!yaml|tolerant-json|bodies|.*subject-bodies|standalone|samples\/schemas|word-diff|json\/contradictions|explain\/|graphql\/(?!rules))/,
  /src\/(?:sources\/(?:source|gunzip|file\/capture)|monitor\/(?:diff|one-off)|net\/deadline)\.ts/,
];

// Node takes over a millisecond for each module, which is a large part of a `diff`, so the source is bundled.
// Chunks sit two folders deep, like the modules they come from, so paths relative to them hold in both places.
await build({
  input: {
    index: './src/client/watch-fetch.ts',
    'cli/main': './src/cli/main.ts',
    'chunks/worker': './src/monitor/threads/worker.ts',
  },
  platform: 'node',
  external: /^(?![./]|[A-Z]:)/,
  output: {
    dir: 'dist',
    cleanDir: true,
    chunkFileNames: 'chunks/[name]-[hash].js',
    codeSplitting: {
      groups: [{ name: 'engine', test: (id) => DIFF_PATH.some((pattern) => pattern.test(id.replaceAll('\\', '/'))) }],
    },
  },
});
