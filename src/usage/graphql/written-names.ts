import { getOrInsert } from '../../collections/maps.ts';
import type { CodePlace, SourceFile } from '../../model/usage.ts';
import { lineAt } from '../../text/decode.ts';

/** A stretch of a file from which an operation may be put together at run time. */
export interface Piece {
  file: SourceFile;
  start: number;
  end: number;
}

const MOST_PLACES = 3;
const NAME = /(?<![\w$])[A-Za-z_]\w*/g;
/** A Go client selects the fields of a struct, whose names start their lines. */
const STRUCT_FIELD = /(?<=^[ \t]+|struct ?\{ ?)[A-Z]\w*(?=[ \t]+[\w*[])/gm;

/** Gives the places where a name is written in some pieces, or as a field in the files that declare structs. */
export function writtenNames(pieces: readonly Piece[], structs: readonly SourceFile[]): (name: string) => CodePlace[] {
  type Offsets = Map<string, [SourceFile, number][]>;
  const [exact, inAnyCase]: [Offsets, Offsets] = [new Map(), new Map()];
  const add = (offsets: Offsets, name: string, file: SourceFile, offset: number) => {
    const found = getOrInsert(offsets, name, () => []);
    if (found.length < MOST_PLACES) found.push([file, offset]);
  };
  const texts = pieces.map((piece) => ({
    ...piece,
    text: piece.file.text.slice(piece.start, piece.end).replace(/\\[nt]/g, '  '),
  }));
  // A piece with a selection set in it is likelier to be GraphQL than a bare word, so its places come first.
  const hasSelection = ({ text }: { text: string }) => /\s\{\s/.test(text);
  for (const { file, start, text } of [...texts.filter(hasSelection), ...texts.filter((each) => !hasSelection(each))])
    for (const { 0: name, index } of text.matchAll(NAME)) add(exact, name, file, start + index);
  for (const file of structs)
    for (const { 0: name, index } of file.text.matchAll(STRUCT_FIELD)) add(inAnyCase, name.toLowerCase(), file, index);

  const places = new Map<string, CodePlace[]>();
  return (name) =>
    getOrInsert(places, name, () =>
      [...(inAnyCase.get(name.toLowerCase()) ?? []), ...(exact.get(name) ?? [])].map(([{ path, text }, offset]) => ({
        file: path,
        line: lineAt(text, offset),
      })),
    );
}
