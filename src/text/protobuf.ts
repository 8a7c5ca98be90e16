import protobuf from 'protobufjs';
import { InputError, messageOf } from '../model/errors.ts';
import type { Json } from '../model/json.ts';

/** A file's declarations as JSON, without its comments and layout. Imports are named, and not followed. */
export function parseProtobuf(text: string, name: string): Json {
  try {
    // The parser ends a comment only at a line feed.
    const { root, imports = [] } = protobuf.parse(text.replace(/\r\n?/g, '\n'), { keepCase: true });
    const declarations: Json = JSON.parse(JSON.stringify({ nested: {}, ...root.toJSON() }));
    return { protobuf: declarations, imports: imports.toSorted() };
  } catch (error) {
    throw new InputError(`${name}: not valid protobuf: ${messageOf(error)}`);
  }
}
