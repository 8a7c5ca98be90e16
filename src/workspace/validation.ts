import { z } from 'zod';
import { InputError } from '../model/errors.ts';
import { asArray, asObject, type Json, own } from '../model/json.ts';
import { didYouMean } from '../text/similarity.ts';
import { formatKeyPath, type KeyPath, type YamlFile } from './yaml-file.ts';

/** Where a piece of config is written. */
export interface Origin {
  file: YamlFile;
  path: KeyPath;
}

export interface Problem {
  path: KeyPath;
  text: string;
}

const TYPE_WORDS: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a map of keys',
  record: 'a map of keys',
};

function valueAt(value: Json | undefined, path: KeyPath): Json | undefined {
  return path.reduce(
    (inner, key) => (typeof key === 'number' ? asArray(inner)[key] : own(asObject(inner), key)),
    value,
  );
}

function chooseFrom(options: readonly unknown[], given: Json | undefined): string {
  const names = options.map(String);
  return `must be ${names.length > 1 ? 'one of ' : ''}${names.join(', ')}.${typeof given === 'string' ? didYouMean(given, names) : ''}`;
}

/** Gives zod each message; an unknown key's is the list of the known ones, which only the failing schema has. */
const wording: z.core.$ZodErrorMap = (issue) => {
  if (issue.code === 'unrecognized_keys' && issue.inst instanceof z.ZodObject)
    return Object.keys(issue.inst.shape).join(', ');
  if (issue.code === 'invalid_type' && issue.expected !== 'never')
    return `must be ${TYPE_WORDS[issue.expected] ?? issue.expected}`;
  if (issue.code === 'too_small')
    return issue.origin === 'number'
      ? `must be ${issue.inclusive ? 'at least' : 'more than'} ${issue.minimum}`
      : 'must not be empty';
  return issue.code === 'too_big' ? `must be at most ${issue.maximum}` : undefined;
};

function problemsOf(issue: z.core.$ZodIssue, value: Json, prefix: KeyPath): Problem[] {
  const path = [...prefix, ...issue.path.map((key) => (typeof key === 'number' ? key : String(key)))];
  const given = valueAt(value, path);
  if (issue.code === 'unrecognized_keys') {
    const advice = (key: string) =>
      didYouMean(key, issue.message.split(', ')) || ` The keys here are ${issue.message}.`;
    return issue.keys.map((key) => ({ path: [...path, key], text: `is not a known key.${advice(key)}` }));
  }
  if (issue.code === 'invalid_key') return issue.issues.map(({ message }) => ({ path, text: message }));
  const options =
    issue.code === 'invalid_value'
      ? issue.values
      : 'options' in issue && Array.isArray(issue.options)
        ? issue.options
        : undefined;
  if (options) return [{ path, text: `${given === undefined ? 'is missing; it ' : ''}${chooseFrom(options, given)}` }];
  if (issue.code === 'invalid_union') {
    // The branch of the right type has the useful complaint.
    const fitting = issue.errors.find(
      (issues) => !issues.some((each) => each.code === 'invalid_type' && each.path.length === 0),
    );
    if (fitting) return fitting.flatMap((each) => problemsOf(each, value, path));
  }
  return [{ path, text: given === undefined && issue.code !== 'custom' ? 'is missing' : issue.message }];
}

export function validate<T>(schema: z.ZodType<T>, value: Json): { data?: T; problems: Problem[] } {
  const result = schema.safeParse(value, { error: wording });
  return { data: result.data, problems: result.error?.issues.flatMap((issue) => problemsOf(issue, value, [])) ?? [] };
}

/** Names the file, line and key of a problem. Of several places that were merged, the last that has the key wrote it. */
export function describeProblem({ path, text }: Problem, origins: readonly Origin[]): string {
  const places = origins.map((origin) => {
    const full = [...origin.path, ...path];
    const { line, depth } = origin.file.locate(full);
    return {
      text: `${origin.file.name}, line ${line}: ${formatKeyPath(full) || 'the file'} ${text}`,
      missing: full.length - depth,
    };
  });
  return places.reduce((best, place) => (place.missing <= best.missing ? place : best)).text;
}

export function refuseProblems(lines: readonly string[]): void {
  if (lines.length > 0) throw new InputError([...new Set(lines)].join('\n'));
}
