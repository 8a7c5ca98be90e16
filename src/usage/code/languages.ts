/** How a language writes comments and strings, as far as a search for names needs to know. */
export interface Syntax {
  lineComments: readonly string[];
  blockComment?: readonly [open: string, close: string];
  /** The quotes whose strings may span lines. A string in any other ends with its line, so a stray quote costs little. */
  longQuotes: readonly string[];
  /** A string in triple quotes that starts a line is documentation. */
  hasDocstrings?: boolean;
  /** A method can be called without parentheses. */
  hasBareCalls?: boolean;
  /** A name by itself is a field of the input, as in JSONata. */
  hasBareFields?: boolean;
  /** Text for people or models. It names tools, but a word in it is no field. */
  isProse?: boolean;
}

const C: Syntax = { lineComments: ['//'], blockComment: ['/*', '*/'], longQuotes: ['"""', '`'] };
const HASH: Syntax = { lineComments: ['#'], longQuotes: ['"""'] };
/** Of an unknown language nothing is taken for a comment, as a use that is skipped is worse than one too many. */
const UNKNOWN: Syntax = { lineComments: [], longQuotes: [], hasBareCalls: true };

const PROSE: Syntax = { ...UNKNOWN, isProse: true };

const BY_EXTENSIONS: readonly [string, Syntax][] = [
  ['js jsx mjs cjs ts tsx mts cts go java kt kts scala cs fs c h cc cpp hpp m mm rs swift dart groovy cls zig', C],
  ['vue svelte astro', C],
  ['jsonata jmespath', { ...C, lineComments: [], hasBareFields: true }],
  ['php', { ...C, lineComments: ['//', '#'] }],
  ['tf hcl', { ...C, lineComments: ['//', '#'] }],
  ['py pyi', { ...HASH, longQuotes: ['"""', "'''"], hasDocstrings: true }],
  ['rb rake gemspec cr', { ...HASH, blockComment: ['=begin', '=end'], hasBareCalls: true }],
  ['ex exs pl pm r jl nim sh bash zsh ps1 yaml yml toml graphql gql', { ...HASH, hasBareCalls: true }],
  ['sql lua hs elm', { lineComments: ['--'], longQuotes: [], hasBareCalls: true }],
  ['clj cljs cljc el lisp', { lineComments: [';'], longQuotes: [], hasBareCalls: true }],
  ['html htm xml erb cshtml twig hbs liquid j2', { ...UNKNOWN, blockComment: ['<!--', '-->'] }],
  ['md mdx mdc txt rst adoc prompt', PROSE],
];

const SYNTAXES = new Map(BY_EXTENSIONS.flatMap(([names, syntax]) => names.split(' ').map((name) => [name, syntax])));

export function syntaxOf(path: string): Syntax {
  const name = path.slice(path.lastIndexOf('/') + 1);
  // Such as LICENSE and CHANGELOG.
  if (/^[A-Z_-]+$/.test(name)) return PROSE;
  return SYNTAXES.get(name.slice(name.lastIndexOf('.') + 1).toLowerCase()) ?? UNKNOWN;
}
