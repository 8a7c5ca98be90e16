import { type DefinitionNode, GraphQLError, parse } from 'graphql';
import { once } from '../../collections/maps.ts';
import type { CodePlace, SourceFile } from '../../model/usage.ts';
import { lineAt } from '../../text/decode.ts';
import { syntaxOf } from '../code/languages.ts';
import { Lexer } from '../code/lexer.ts';
import { Tokens } from '../code/tokens.ts';
import { type Piece, writtenNames } from './written-names.ts';

/** An operation or a fragment, with the way to tell where its nodes are in their file. */
export interface Definition {
  node: DefinitionNode;
  placeOf: (offset: number) => CodePlace;
}

/** Takes the place of something that is interpolated into a selection set. */
export const INTERPOLATED = '_';

const HAS_INTERPOLATED = new RegExp(`\\b${INTERPOLATED}\\b`);

const KEYWORD = /query|mutation|subscription|fragment|gql|graphql/i;
/** Go clients make their operations from structs that have this. */
const STRUCT_TAG = 'graphql:"';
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

export interface Documents {
  definitions: Definition[];
  /** Where there are operations that cannot be read as they stand. */
  unresolved: CodePlace[];
  /** Where a name is written outside the definitions that were read whole. */
  placesOfName: (name: string) => CodePlace[];
}

function piecesOf(file: SourceFile, tokens: Tokens): Piece[] {
  const { path, text } = file;
  if (DOCUMENT_FILE.test(path)) return /^\s*[^#\s]/m.test(text) ? [{ file, start: 0, end: text.length }] : [];
  if (syntaxOf(path).isProse) return [];
  return new Lexer(text, 0, syntaxOf(path), tokens).literals.map((literal) => ({ file, ...literal }));
}

/** The document that a piece may hold. Where it is not certain to be one, a failure to parse means that it is not. */
function documentIn({ file: { path, text }, start, end }: Piece): { document: string; isCertain: boolean } | undefined {
  if (DOCUMENT_FILE.test(path)) return { document: text, isCertain: true };
  const before = text.slice(Math.max(0, start - 30), start);
  const content = text.slice(start, end).replace(/\\n/g, '  ');
  const isCertain = content.includes('{') && (TAG.test(before) || OPERATION.test(content));
  if (!isCertain && !SHORTHAND.test(content)) return undefined;
  return { document: withoutHostSyntax(content, /\b[fF]["']+$|\$@?"+$/.test(before)), isCertain };
}

/** The GraphQL operations and fragments in `.graphql` files, and in the strings of any other source file. */
export function documentsIn(files: readonly SourceFile[]): Documents {
  const definitions: Definition[] = [];
  const unresolved: CodePlace[] = [];
  const tokens = new Tokens();
  const isReadWhole = (piece: Piece) => {
    const { file, start } = piece;
    const { document, isCertain } = documentIn(piece) ?? {};
    if (document === undefined) return false;
    const placeOf = (offset: number) => ({ file: file.path, line: lineAt(file.text, start + offset) });
    try {
      for (const node of parse(document).definitions) definitions.push({ node, placeOf });
      return !HAS_INTERPOLATED.test(document);
    } catch (error) {
      if (isCertain) unresolved.push(placeOf(error instanceof GraphQLError ? (error.positions?.[0] ?? 0) : 0));
      return false;
    }
  };
  const mayHaveDocuments = ({ path, text }: SourceFile) => DOCUMENT_FILE.test(path) || KEYWORD.test(text);
  const rest = files
    .filter(mayHaveDocuments)
    .flatMap((file) => piecesOf(file, tokens).filter((each) => !isReadWhole(each)));
  const goFiles = files.filter(({ path }) => path.endsWith('.go'));
  const tagged = goFiles.find(({ text }) => text.includes(STRUCT_TAG));
  if (tagged) unresolved.push({ file: tagged.path, line: lineAt(tagged.text, tagged.text.indexOf(STRUCT_TAG)) });
  const names = once(() => {
    const others = files.flatMap((file) => (mayHaveDocuments(file) ? [] : piecesOf(file, tokens)));
    return writtenNames([...rest, ...others], tagged ? goFiles : []);
  });
  return { definitions, unresolved, placesOfName: (name) => names()(name) };
}
