import { getOrInsert, groupBy, once } from '../../collections/maps.ts';
import type { Direction } from '../../model/finding.ts';
import {
  type CodePlace,
  distinctPlaces,
  everything,
  type FieldUse,
  type SourceFile,
  type SubjectUse,
} from '../../model/usage.ts';
import { wordsOf } from '../../text/similarity.ts';
import type { Declarations, ObjectType, Subject, Value } from '../declarations.ts';
import type { Found } from '../declared.ts';
import { FieldSearch } from './fields.ts';
import { CodeIndex } from './index.ts';
import { syntaxOf } from './languages.ts';
import { best, type Call, type Route, routesOf } from './routes.ts';
import { callsBySdk } from './sdk-calls.ts';
import { CALL, QUOTED } from './tokens.ts';
import { callsByUrl } from './urls.ts';
import { nounOf } from './words.ts';

/** Tools and webhooks are named in so many words. A name of one word, such as `search`, counts only in quotes or as a call. */
function callsByName(index: CodeIndex, subjects: readonly Subject[]): Call[] {
  const { tokens } = index;
  const prefixed = once(() =>
    index.files.flatMap(({ text }, file) =>
      [...text.matchAll(/(?<=[a-z\d]__)[a-z][\w-]*/gi)].map((match) => ({
        file,
        offset: match.index,
        name: match[0].replace(/.*__/, ''),
      })),
    ),
  );
  return subjects.flatMap((subject) => {
    const { address } = subject;
    if (!address || 'method' in address) return [];
    const name = 'tool' in address ? address.tool : address.webhook;
    const found = index.named(name, wordsOf(name).length > 1 ? undefined : QUOTED | CALL);
    // A handler may name only the event, and tell its actions apart later.
    const events =
      'webhook' in address
        ? index
            .named(name.replace(/[-.][a-z]+$/, ''), QUOTED)
            .filter((token) => index.namingVendor.has(tokens.fileOf(token)))
        : [];
    const calls = [...found, ...events].map((token) => ({
      subject,
      file: tokens.fileOf(token),
      offset: tokens.startOf(token),
      isSure: wordsOf(name).length > 1 || tokens.is(token, QUOTED),
    }));
    // Agents know a tool by a longer name, such as `mcp__files__read_file`.
    const inAgents = 'tool' in address ? prefixed().filter((each) => each.name === name) : [];
    return [...calls, ...inAgents.map(({ file, offset }) => ({ subject, file, offset, isSure: true }))];
  });
}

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

/** Turns what the search found in objects into paths from one subject. Each object is reached once, by its shortest path. */
class Paths {
  readonly #search: FieldSearch;
  /** The objects that have a subject of their own to be listed under. */
  readonly #results: ReadonlySet<ObjectType>;
  readonly #fields = new Map<ObjectType, Map<string, Pick<FieldUse, 'at' | 'valuesAt'>>>();

  constructor(search: FieldSearch, results: ReadonlySet<ObjectType>) {
    this.#search = search;
    this.#results = results;
  }

  /** What is required of a caller is sent, whether or not its name is found. */
  from(top: Value, calledAt: readonly CodePlace[], side: Direction): FieldUse[] {
    const uses: FieldUse[] = [];
    const visited = new Set<ObjectType | Value>();
    const pending = [{ value: top, names: Array<string>() }];
    for (const { value, names } of pending) {
      const { entries } = value;
      if (entries && !visited.has(value) && entries.entries !== entries) {
        visited.add(value);
        uses.push({
          names: [...names, '*'],
          isWhole: false,
          at: uses.find((use) => use.names === names)?.at ?? calledAt,
        });
        pending.push({ value: entries, names: [...names, '*'] });
      }
      for (const object of value.objects) {
        if (visited.has(object) || (names.length > 1 && this.#results.has(object))) continue;
        visited.add(object);
        const used = this.#usedIn(object);
        for (const field of object.fieldNames) {
          const use = used.get(field) ?? (side === 'input' && object.isRequired(field) ? { at: [] } : undefined);
          if (!use) continue;
          const path = [...names, field];
          uses.push({ ...use, names: path, isWhole: false, at: use.at.length > 0 ? use.at : calledAt });
          pending.push({ value: object.field(field), names: path });
        }
      }
    }
    return uses;
  }

  #usedIn(object: ObjectType) {
    const search = this.#search;
    const describe = (field: string, tokens: number[]) => ({
      at: search.placesOf(tokens),
      valuesAt: search.placesOf(search.valuesNamed(field, object.field(field).enumValues, tokens)),
    });
    return getOrInsert(
      this.#fields,
      object,
      () => new Map([...search.usedIn(object)].map(([field, tokens]) => [field, describe(field, tokens)])),
    );
  }
}

/** Searches source code for the subjects that it calls and the fields that it uses. It gives none unless one is certain. */
export function usesInSource(all: readonly SourceFile[], { subjects, vendor }: Declarations): Found {
  const hasTools = subjects.some(({ address }) => address && 'tool' in address);
  const index = new CodeIndex(
    all.filter(({ path }) => hasTools || !syntaxOf(path).isProse),
    vendor,
  );
  const routes = routesOf(subjects);
  const calls = [
    ...callsByUrl(index, routes),
    ...(routes.length > 0 ? callsBySdk(index, routes) : []),
    ...callsByName(index, subjects),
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
  return { uses: showsUse ? uses : [], notes: [] };
}
