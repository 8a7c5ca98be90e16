import type { Contract, Kind, Snapshot } from '../model/contract.ts';
import { InputError } from '../model/errors.ts';
import { asObject, asString, isObject, type Json, own } from '../model/json.ts';
import type { Limits } from '../model/limits.ts';
import { decodeText } from '../text/decode.ts';
import { type Parsed, parseDocument } from '../text/parse.ts';
import { redactContract, type Secret } from '../text/secrets.ts';
import { canonicalJson, sha256 } from '../text/stringify.ts';
import { bundle, mayReferToOtherFiles } from './bundle.ts';
import { detectKind, looksLikeSdl } from './detect.ts';
import { withoutGatepostWrapping } from './gatepost.ts';
import type { ReadOptions } from './kind.ts';
import { loadKind } from './registry.ts';

/** A document as it was captured, not yet read. */
export interface RawDocument {
  bytes: Uint8Array;
  /** What messages call it. Holds no secret. */
  name: string;
  /** Where relative references start from. */
  uri: string;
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
  /** Gives the approved contract of an OpenAPI target that a probe names. */
  specOf?: (target: string) => Promise<Json>;
}

export interface Reading extends Contract {
  notes: string[];
}

const textOf = ({ bytes, name }: RawDocument, { secrets = [] }: ReadRequest) =>
  redactContract(decodeText(bytes, name), secrets);

async function parseOrSdl(text: string, name: string, request: ReadRequest): Promise<Parsed | 'sdl'> {
  const mayBeSdl = () => (request.kind ?? 'graphql') === 'graphql' && looksLikeSdl(text);
  try {
    const parsed = await parseDocument(text, name, request.limits);
    return parsed.syntax === 'yaml' && detectKind(parsed.value) === undefined && mayBeSdl()
      ? 'sdl'
      : { ...parsed, value: request.kind === 'document' ? parsed.value : withoutGatepostWrapping(parsed.value) };
  } catch (error) {
    if (mayBeSdl() && !/^\s*[{[<]/.test(text)) return 'sdl';
    throw error;
  }
}

function chooseKind({ value, syntax }: Parsed, { name, uri }: RawDocument, request: ReadRequest): Kind {
  const kind = request.kind ?? detectKind(value);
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

async function addContradictions(content: Json, observations: Json, { specOf, maps }: ReadRequest): Promise<void> {
  for (const [name, observation] of Object.entries(asObject(observations))) {
    const target = asString(asObject(asObject(observation).spec).target);
    const subject = own(asObject(asObject(content).subjects), name);
    if (target === undefined || !specOf || !isObject(subject)) continue;
    const { findContradictions } = await import('./json/contradictions.ts');
    const contradictions = findContradictions(asObject(observation), await specOf(target), maps);
    if (contradictions.length > 0) subject.contradictions = contradictions;
  }
}

/** Decodes, parses, detects and bundles: the one way from bytes to a contract. */
export async function readContract(raw: RawDocument, request: ReadRequest, fetchPart: FetchPart): Promise<Reading> {
  const text = textOf(raw, request);
  const parsed = await parseOrSdl(text, raw.name, request);
  if (parsed === 'sdl')
    return { kind: 'graphql', content: (await loadKind('graphql')).read(text, raw.name, request), notes: [] };
  const kind = chooseKind(parsed, raw, request);
  const isSplit = (kind === 'openapi' || kind === 'json-schema') && mayReferToOtherFiles(text);
  const skipped = isSplit ? await bundleParts(parsed.value, raw.uri, request, fetchPart) : [];
  const content = (await loadKind(kind)).read(parsed.value, raw.name, {
    ...request,
    holdsObservations: raw.holdsObservations,
  });
  if (raw.holdsObservations) await addContradictions(content, parsed.value, request);
  return { kind, content, notes: [...parsed.notes, ...skipped] };
}

/** A change to what the hash covers needs a new version, so that old hashes are never mistaken for new ones. */
const HASH_VERSION = 'v1';

export async function snapshotOf({ kind, content }: Contract): Promise<Snapshot> {
  const module = await loadKind(kind);
  const stored = module.stored?.(content) ?? content;
  const hash = sha256(`${kind}\n${canonicalJson(module.identity?.(stored) ?? stored)}`);
  return { kind, content: stored, hash: `${HASH_VERSION}-${hash}` };
}
