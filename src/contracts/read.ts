import type { Contract, Kind, Snapshot } from '../model/contract.ts';
import { InputError } from '../model/errors.ts';
import { asObject, asString, isObject, type Json, own } from '../model/json.ts';
import type { Limits } from '../model/limits.ts';
import { parseRecords, recordSyntaxOf } from '../text/body.ts';
import { decodeText } from '../text/decode.ts';
import { type Parsed, parseDocument } from '../text/parse.ts';
import { REDACTION_NOTE, redactData } from '../text/redaction.ts';
import { type Secret } from '../text/secrets.ts';
import { canonicalJson, sha256 } from '../text/stringify.ts';
import { bundle, mayReferToOtherFiles } from './bundle.ts';
import { detectKind, looksLikeSdl } from './detect.ts';
import { type Format, formatOf, isProtobuf } from './formats.ts';
import { withoutGatepostWrapping } from './gatepost.ts';
import { type ErrorSign, refuseErrorBody } from './json/errors.ts';
import type { ReadOptions } from './kind.ts';
import { loadKind } from './registry.ts';

/** A document as it was captured, not yet read. */
export interface RawDocument {
  bytes: Uint8Array;
  /** What messages call it. Holds no secret. */
  name: string;
  /** Where relative references start from. */
  uri: string;
  mediaType?: string | undefined;
  charset?: string | undefined;
  holdsObservations?: boolean;
}

export type FetchPart = (uri: string) => Promise<RawDocument | { skipped: string }>;

export interface ReadRequest extends ReadOptions {
  /** The kind that the user or the source states. */
  kind?: Kind;
  /** The kind to read when the document could be several, as an empty tool list or `{}` can. */
  expected?: Kind;
  limits: Limits;
  secrets?: readonly Secret[];
  /** The target's own ways in which a sample can be an error. */
  errors?: readonly ErrorSign[] | undefined;
  /** Gives the approved contract of an OpenAPI target that a probe names. */
  specOf?: (target: string) => Promise<Json>;
}

export interface Reading extends Contract {
  notes: string[];
}

const textOf = ({ bytes, name, charset }: RawDocument, { secrets = [] }: ReadRequest) =>
  redactData(decodeText(bytes, name, charset), secrets);

/** Reads a document in whichever syntax it has. */
export async function parseRaw(text: string, { name, uri, mediaType }: RawDocument, limits: Limits): Promise<Parsed> {
  if (isProtobuf(text, uri))
    return { value: (await import('../text/protobuf.ts')).parseProtobuf(text, name), syntax: 'protobuf', notes: [] };
  const syntax = recordSyntaxOf(text, mediaType, uri);
  if (!syntax) return parseDocument(text, name, limits);
  return { value: await parseRecords(syntax, text, name, limits), syntax, notes: [] };
}

async function parseOrSdl(text: string, raw: RawDocument, request: ReadRequest): Promise<Parsed | 'sdl'> {
  const mayBeSdl = () => (request.kind ?? 'graphql') === 'graphql' && looksLikeSdl(text) && !isProtobuf(text, raw.uri);
  try {
    const parsed = await parseRaw(text, raw, request.limits);
    return parsed.syntax === 'yaml' && (detectKind(parsed.value) ?? formatOf(parsed.value)) === undefined && mayBeSdl()
      ? 'sdl'
      : { ...parsed, value: request.kind === 'document' ? parsed.value : withoutGatepostWrapping(parsed.value) };
  } catch (error) {
    if (mayBeSdl() && !/^\s*[{[<]/.test(text)) return 'sdl';
    throw error;
  }
}

/** A baseline that holds a format as plain data keeps its kind, as another would compare with nothing in it. */
function kindOfFormat({ kind, name }: Format, { kind: stated, expected }: ReadRequest): [Kind, notes: string[]] {
  const chosen = stated ?? (expected === 'json' || expected === 'document' ? expected : kind);
  if (chosen !== kind)
    return [
      chosen,
      stated
        ? []
        : [
            `it is ${name}, but its baseline is of kind ${chosen}, which can miss a break. Set "kind: ${kind}" on the target and approve it`,
          ],
    ];
  return [
    kind,
    kind === 'document'
      ? [`it is ${name}, which is compared as a document: any change to its structure is at least a warning`]
      : [],
  ];
}

function chooseKind({ value, syntax }: Parsed, { name, uri }: RawDocument, request: ReadRequest): Kind {
  const isTableOrXml = syntax === 'xml' || syntax === 'csv' || syntax === 'tsv';
  const wanted = request.kind ?? request.expected ?? 'json';
  if (isTableOrXml && wanted !== 'json' && wanted !== 'document')
    throw new InputError(`${name} is ${syntax.toUpperCase()}, not JSON or YAML. Is it a login or an error page?`);
  const kind = isTableOrXml ? wanted : (request.kind ?? detectKind(value));
  if (kind) return kind;
  if (request.expected === 'mcp' && Array.isArray(value) && value.length === 0) return 'mcp';
  if (request.expected === 'json-schema' && (typeof value === 'boolean' || canonicalJson(value) === '{}'))
    return 'json-schema';
  const isLocal = uri.startsWith('file:');
  if (typeof value !== 'object' || value === null || (syntax === 'yaml' && !isLocal)) {
    throw new InputError(`${name} is not JSON, an OpenAPI document, a GraphQL schema or a tool catalog`);
  }
  return isLocal ? 'document' : 'json';
}

async function bundleParts(root: Json, uri: string, request: ReadRequest, fetchPart: FetchPart): Promise<string[]> {
  if (!isObject(root)) return [];
  const parts = new Map<string, { value: Json } | { skipped: string }>();
  const notes: string[] = [];
  const load = async (partUri: string) => {
    const part = await fetchPart(partUri);
    if ('skipped' in part) return part;
    const parsed = await parseDocument(textOf(part, request), part.name, request.limits);
    notes.push(...parsed.notes);
    return parsed;
  };
  const skipped = await bundle(root, uri, async (partUri) => {
    const part = parts.get(partUri) ?? (await load(partUri));
    parts.set(partUri, part);
    return part;
  });
  return [...notes, ...skipped];
}

async function addContradictions(content: Json, observations: Json, { specOf, maps }: ReadRequest): Promise<string[]> {
  const skipped = new Set<string>();
  for (const [name, observation] of Object.entries(asObject(observations))) {
    const target = asString(asObject(asObject(observation).spec).target);
    const subject = own(asObject(asObject(content).subjects), name);
    if (target === undefined || !specOf || !isObject(subject)) continue;
    const { findContradictions } = await import('./json/contradictions.ts');
    const contradictions = findContradictions(asObject(observation), await specOf(target), maps, skipped);
    if (contradictions.length > 0) subject.contradictions = contradictions;
  }
  return [...skipped].map(
    (pattern) => `the spec's pattern ${pattern} is not valid or is too slow, so no value was checked against it`,
  );
}

/** Decodes, parses, detects and bundles: the one way from bytes to a contract. */
export async function readContract(raw: RawDocument, request: ReadRequest, fetchPart: FetchPart): Promise<Reading> {
  const written = decodeText(raw.bytes, raw.name, raw.charset);
  const text = redactData(written, request.secrets ?? []);
  const redactions = text === written ? [] : [REDACTION_NOTE];
  const parsed = await parseOrSdl(text, raw, request);
  if (parsed === 'sdl')
    return { kind: 'graphql', content: (await loadKind('graphql')).read(text, raw.name, request), notes: redactions };
  const format = raw.holdsObservations ? undefined : formatOf(parsed.value);
  const [kind, ofFormat] = format ? kindOfFormat(format, request) : [chooseKind(parsed, raw, request), []];
  const isXml = parsed.syntax === 'xml';
  const isLiveSample = kind === 'json' && (request.expected ?? kind) === kind && /^https?:/.test(raw.uri);
  if (isLiveSample) refuseErrorBody(parsed.value, raw.name, isXml, request.errors);
  const isSplit = (kind === 'openapi' || kind === 'json-schema') && mayReferToOtherFiles(text);
  const skipped = isSplit ? await bundleParts(parsed.value, raw.uri, request, fetchPart) : [];
  const content = (await loadKind(kind)).read(parsed.value, raw.name, {
    ...request,
    isXml,
    holdsObservations: raw.holdsObservations,
  });
  const unchecked = raw.holdsObservations ? await addContradictions(content, parsed.value, request) : [];
  return { kind, content, notes: [...ofFormat, ...parsed.notes, ...skipped, ...unchecked, ...redactions] };
}

/** A change to what the hash covers needs a new version, so that old hashes are never mistaken for new ones. */
const HASH_VERSION = 'v1';

export async function snapshotOf({ kind, content }: Contract): Promise<Snapshot> {
  const module = await loadKind(kind);
  const stored = module.stored?.(content) ?? content;
  const hash = sha256(`${kind}\n${canonicalJson(module.identity?.(stored) ?? stored)}`);
  return { kind, content: stored, hash: `${HASH_VERSION}-${hash}` };
}
