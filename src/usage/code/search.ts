import { getOrInsert, groupBy } from '../../collections/maps.ts';
import type { Direction } from '../../model/finding.ts';
import { distinctPlaces, everything, type SourceFile, type SubjectUse } from '../../model/usage.ts';
import type { Declarations, Subject, Value } from '../declarations.ts';
import type { Found } from '../declared.ts';
import { FieldSearch } from './fields.ts';
import { CodeIndex } from './index.ts';
import { syntaxOf } from './languages.ts';
import { callsOfTools, handlersOfWebhooks } from './named-calls.ts';
import { Paths } from './paths.ts';
import { best, type Call, type Route, routesOf } from './routes.ts';
import { callsBySdk } from './sdk-calls.ts';
import { callsByUrl } from './urls.ts';
import { nounOf } from './words.ts';

const MOST_NAMED = 5;

const nounsOf = (route: Route | undefined): string[] => route?.parts.slice(-1).map((words) => words.join('')) ?? [];

/**
 * The resources that code handles without fetching them, as a webhook's handler does. Each comes with the operation that
 * returns it, and the files that are about it: those that name the vendor, and the resource in their path or in an event.
 */
function handledResources(index: CodeIndex, routes: readonly Route[], search: FieldSearch): Map<Route, number[]> {
  const inEvents = new Map<string, number[]>();
  for (const file of index.namingVendor) {
    const text = index.files[file]?.text ?? '';
    for (const { start, end } of index.literals[file] ?? []) {
      const event = /^([a-z_]+\.)+[a-z_]+$/.test(text.slice(start, end)) ? text.slice(start, end).split('.') : [];
      if (event.length > 1) getOrInsert(inEvents, nounOf(event.at(-2) ?? ''), () => []).push(file);
    }
  }
  const getters = routes.filter(({ method, isItem }) => method === 'GET' && isItem);
  return new Map(
    groupBy(getters, (route) => nounsOf(route).join()).flatMap((alike) => {
      const [noun = ''] = nounsOf(alike[0]);
      const files = [
        ...search.filesNamedAfter(noun).filter((file) => index.namingVendor.has(file)),
        ...(inEvents.get(noun) ?? []),
      ];
      return files.length > 0
        ? best(alike, ({ parts }) => -parts.length).map((route): [Route, number[]] => [route, files])
        : [];
    }),
  );
}

function noteOnUnknown(index: CodeIndex, tokens: readonly number[]): string[] {
  const firsts = groupBy(tokens, (token) => index.textOf(token)).flatMap((same) => same.slice(0, 1));
  const named = firsts.slice(0, MOST_NAMED).map((token) => {
    const { file, line } = index.placeOf(token);
    return `${index.textOf(token)} (${file}:${line})`;
  });
  const rest = firsts.length > MOST_NAMED ? ` and ${firsts.length - MOST_NAMED} more` : '';
  return named.length > 0
    ? [
        `code: no operation was found for the calls ${named.join(', ')}${rest}. If one sends a request, add its operation to "uses"`,
      ]
    : [];
}

/** Searches source code for the subjects that it calls and the fields that it uses. It gives none unless one is certain. */
export function usesInSource(all: readonly SourceFile[], { subjects, vendor }: Declarations): Found {
  const hasTools = subjects.some(({ address }) => address && 'tool' in address);
  const index = new CodeIndex(
    all.filter(({ path }) => hasTools || !syntaxOf(path).isProse),
    vendor,
  );
  const routes = routesOf(subjects);
  const bySdk = routes.length > 0 ? callsBySdk(index, routes) : { calls: [], unknown: [] };
  const calls = [
    ...callsByUrl(index, routes),
    ...bySdk.calls,
    ...callsOfTools(index, subjects),
    ...handlersOfWebhooks(index, subjects),
  ];
  // Code cannot name a bare schema or a probe, so any file may handle it.
  const unaddressed = subjects.filter(({ address }) => !address);
  if (unaddressed.length === 0 && !calls.some(({ isSure }) => isSure)) return { uses: [], notes: [] };

  const search = new FieldSearch(
    index,
    new Set([...index.namingVendor, ...calls.filter(({ isSure }) => isSure).map(({ file }) => file)]),
  );
  const routeOf = new Map(routes.map((route) => [route.subject, route]));
  const called = new Map(unaddressed.map((subject): [Subject, Call[]] => [subject, []]));
  for (const call of calls.toSorted((a, b) => Number(b.isSure) - Number(a.isSure)))
    getOrInsert(called, call.subject, () => []).push(call);
  for (const [subject, own] of called) {
    const files = subject.address ? own.map(({ file }) => file) : [...index.files.keys()];
    const context = { files, nouns: nounsOf(routeOf.get(subject)), isTop: true };
    search.search(subject.result(), context);
    search.search(subject.reads(), { ...context, nouns: [] });
    search.search(subject.sends(), context);
  }
  const results = new Set([...called.keys()].flatMap((subject) => subject.result().objects));
  const handled = [...handledResources(index, routes, search)];
  for (const [route, files] of handled)
    search.search(route.subject.result(), { files, nouns: nounsOf(route), isTop: false });

  const paths = new Paths(search, results);
  const uses = [...called].map(([subject, own]): SubjectUse => {
    const at = distinctPlaces(own.map(({ file, offset }) => index.placeAt(file, offset)));
    const sideOf = (value: Value, side: Direction) => {
      const fields = paths.from(value, at, side);
      // A model picks a tool's arguments and reads its result, unless the code is seen to do so itself.
      const isByModel = hasTools && fields.every((field) => field.at === at);
      return isByModel ? everything(at) : fields;
    };
    return {
      subject: subject.name,
      isCalled: true,
      at,
      reads: sideOf(subject.reads(), 'output'),
      sends: sideOf(subject.sends(), 'input'),
    };
  });
  for (const [{ subject }] of handled) {
    const isListed = called.has(subject) || subject.result().objects.every((object) => results.has(object));
    const reads = isListed ? [] : paths.from(subject.result(), [], 'output');
    if (reads.length > 0) uses.push({ subject: subject.name, isCalled: false, at: [], reads, sends: [] });
  }
  const showsUse =
    calls.some(({ isSure }) => isSure) ||
    uses.some(({ reads, sends }) => [...reads, ...sends].some(({ at }) => at.length > 0));
  return { uses: showsUse ? uses : [], notes: [], hints: noteOnUnknown(index, bySdk.unknown) };
}
