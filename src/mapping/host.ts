import { parse, type Syntax, textOf } from './impact/syntax.ts';

// Node-RED, Step Functions and other hosts give a mapping variables and functions of their own.

const BUILT_IN = new Set(
  `abs append assert average base64decode base64encode boolean ceil clone contains count decodeUrl decodeUrlComponent
  distinct each encodeUrl encodeUrlComponent error eval exists filter floor formatBase formatInteger formatNumber
  fromMillis join keys length lookup lowercase map match max merge millis min not now number pad parseInteger power random
  reduce replace reverse round shuffle sift single sort split spread sqrt string substring substringAfter substringBefore
  sum toMillis trim type uppercase zip`.split(/\s+/),
);

export interface HostNames {
  /** Without their `$`. */
  functions: string[];
  /** The names that are called on a function's result, as `format` is in `$moment(at).format("YYYY")`. */
  methods: string[];
  variables: string[];
}

const isSyntax = (node: unknown): node is Syntax => typeof node === 'object' && node !== null;

function nodesOf(tree: Syntax): Set<Syntax> {
  const nodes = new Set([tree]);
  for (const node of nodes) for (const inner of Object.values(node)) if (isSyntax(inner)) nodes.add(inner);
  return nodes;
}

/** What a mapping uses, and neither it nor JSONata defines. */
export function hostNamesOf(source: string): HostNames {
  const nodes = [...nodesOf(parse(source))];
  const bound = new Set(['', '$', ...BUILT_IN]);
  const called = new Set<Syntax | undefined>();
  for (const node of nodes) {
    if (node.type === 'bind' && !Array.isArray(node.lhs)) bound.add(textOf(node.lhs));
    if (node.type === 'lambda') for (const argument of node.arguments ?? []) bound.add(textOf(argument));
    for (const name of [node.focus, node.index]) if (typeof name === 'string') bound.add(name);
    if (node.type === 'index') bound.add(textOf(node));
    called.add(node.type === 'apply' ? node.rhs : node.procedure);
  }
  const free = nodes.filter((node) => node.type === 'variable' && !bound.has(textOf(node)));
  const namesOf = (some: (Syntax | undefined)[]) => [...new Set(some.map(textOf))];
  const functions = namesOf(free.filter((node) => called.has(node)));
  return {
    functions,
    methods: namesOf(
      [...called].flatMap((node) => (node?.type === 'path' ? node.steps?.at(-1) : node?.type === 'name' ? node : [])),
    ),
    variables: namesOf(free).filter((name) => !functions.includes(name)),
  };
}

/** A comment that holds `host: $tenant, $region` says that these hold nothing of the vendor's. */
export function declaredByHost(source: string): string[] {
  const lists = source.match(/\/\*\s*host:[^*]*\*\//g) ?? [];
  return lists.flatMap((list) => list.match(/(?<=\$)\w+/g) ?? []);
}
