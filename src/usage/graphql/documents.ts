import { type DefinitionNode, GraphQLError, parse } from 'graphql';
import { messageOf } from '../../model/errors.ts';
import type { CodePlace, SourceFile } from '../../model/usage.ts';
import { lineAt } from '../../text/decode.ts';
import { syntaxOf } from '../code/languages.ts';
import { Lexer } from '../code/lexer.ts';
import { Tokens } from '../code/tokens.ts';

/** An operation or a fragment, with the way to tell where its nodes are in their file. */
export interface Definition {
  node: DefinitionNode;
  placeOf: (offset: number) => CodePlace;
}

/** Takes the place of something that is interpolated into a selection set. */
export const INTERPOLATED = '_';

const DOCUMENT_FILE = /\.(?:graphqls?|gql)$/i;
const OPERATION =
  /^\s*(?:(?:#.*|[$#]\{.*\})\s*)*(?:(?:query|mutation|subscription)\b\s*(?:[\w${}]+\s*)?[({@]|fragment\s+\S+\s+on\s)/;
const SHORTHAND = /^\s*(?:#.*\s*)*\{\s*[A-Za-z_.]/;
/** A string with this before it is certainly GraphQL. */
const TAG = /(?:\b(?:gql|graphql)\s*\(?\s*|\/\*\s*graphql\s*\*\/\s*)["'`]+$/i;
const INTERPOLATION = /[$#]\{[^{}]*(?:\{[^{}]*\}[^{}]*)*\}|%[sdv]|\\\([^)]*\)/g;

/** Makes a string's text parse, and keeps every offset in it. */
function withoutHostSyntax(text: string, isFormatString: boolean): string {
  const unformatted = isFormatString
    ? text.replace(/\{\{|\}\}|\{[^{}]*\}/g, (part) =>
        part === '{{' || part === '}}' ? ` ${part[0]}` : '%s'.padEnd(part.length),
      )
    : text;
  const unescaped = unformatted
    .replace(/\\[nt]/g, '  ')
    .replace(/\\(["$])/g, ' $1')
    .replace(/\$\{'\$'\}/g, '     $');
  return unescaped.replace(INTERPOLATION, (part, offset: number) => {
    const before = unescaped.slice(0, offset).replace(INTERPOLATION, '');
    // Between definitions it brings in a fragment, which is found where it is written.
    const isBetweenDefinitions = before.split('{').length === before.split('}').length && /(?:^|\})\s*$/.test(before);
    return (isBetweenDefinitions ? '' : INTERPOLATED).padEnd(part.length);
  });
}

/** The GraphQL operations and fragments in `.graphql` files, and in the strings of any other source file. */
export function definitionsIn(files: readonly SourceFile[]): { definitions: Definition[]; faults: string[] } {
  const definitions: Definition[] = [];
  const faults: string[] = [];
  const read = ({ path, text }: SourceFile, document: string, start: number, isCertain: boolean) => {
    const placeOf = (offset: number) => ({ file: path, line: lineAt(text, start + offset) });
    try {
      for (const node of parse(document).definitions) definitions.push({ node, placeOf });
    } catch (error) {
      const offset = error instanceof GraphQLError ? (error.positions?.[0] ?? 0) : 0;
      if (isCertain) faults.push(`${path}, line ${placeOf(offset).line}: ${messageOf(error)}`);
    }
  };
  const tokens = new Tokens();
  for (const file of files) {
    const { path, text } = file;
    if (DOCUMENT_FILE.test(path)) {
      if (/^\s*[^#\s]/m.test(text)) read(file, text, 0, true);
      continue;
    }
    if (syntaxOf(path).isProse || !/query|mutation|subscription|fragment|gql|graphql/i.test(text)) continue;
    for (const { start, end } of new Lexer(text, 0, syntaxOf(path), tokens).literals) {
      const before = text.slice(Math.max(0, start - 30), start);
      const isTagged = TAG.test(before) && text.slice(start, end).includes('{');
      const content = text.slice(start, end).replace(/\\n/g, '  ');
      const isOperation = OPERATION.test(content) && content.includes('{');
      if (isTagged || isOperation || SHORTHAND.test(content))
        read(file, withoutHostSyntax(content, /\b[fF]["']+$|\$@?"+$/.test(before)), start, isTagged || isOperation);
    }
  }
  return { definitions, faults };
}
