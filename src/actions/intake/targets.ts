import { fetchSource, withCaptureSession } from '../../check/capture-session.ts';
import type { Services } from '../../check/services.ts';
import { instanceOfTarget } from '../../config/add.ts';
import { type Instance, requireResolved } from '../../config/instance.ts';
import { selectOne } from '../../config/select.ts';
import { formatOf } from '../../contracts/formats.ts';
import { parseRaw, type RawDocument } from '../../contracts/read.ts';
import type { Kind } from '../../model/contract.ts';
import { InputError } from '../../model/errors.ts';
import { asObject, asString, type Json, type JsonObject } from '../../model/json.ts';
import { DEFAULT_LIMITS } from '../../model/limits.ts';
import { SAFE_METHODS } from '../../net/request.ts';
import { decodeText } from '../../text/decode.ts';
import { askUrl, type Guesses } from './ask-url.ts';
import { readCurl } from './curl.ts';
import { isHar, readsInHar } from './har.ts';
import { readsInCollection } from './postman.ts';
import { originOf, probeSource } from './probes.ts';
import { readsInSpec, refuseForeignServer } from './spec-probes.ts';

/** What a person has. A `document` has the `source` by which it can be watched. */
export type Given =
  | { url: string }
  | { curl: readonly string[] }
  | { document: RawDocument; source: JsonObject }
  | { source: JsonObject }
  | { target: string };

export interface IntakeOptions {
  name: string;
  type?: string | undefined;
  kind?: Kind | undefined;
  headers?: Record<string, string> | undefined;
  uses?: string[] | undefined;
  code?: string[] | undefined;
  /** Also make probes for the reads of a Postman collection. */
  probes?: boolean | undefined;
  baseUrl?: string | undefined;
  allowWrites?: boolean | undefined;
  /** False to send nothing and start nothing. */
  tries: boolean;
}

/** A target whose source may still have to be chosen, and whose secrets are still in it. */
export interface Candidate extends Guesses {
  name: string;
  /** Set for probes made from a recording: they are what the application uses. */
  usesItsProbes?: boolean;
}

export interface IntakeContext {
  services: Services;
  /** The instances that there are. */
  instances: readonly Instance[];
  /** Throws where the caller may not use a source, before that is tried. */
  admit?: (instance: Instance, target: JsonObject) => Promise<void>;
}

function withHeaders(source: JsonObject, headers: Record<string, string> = {}): JsonObject {
  const names = Object.keys(headers).map((name) => name.toLowerCase());
  const kept = Object.entries(asObject(source.headers)).filter(([name]) => !names.includes(name.toLowerCase()));
  const { probes, ...rest } = source;
  return kept.length + names.length === 0
    ? source
    : { ...rest, headers: { ...Object.fromEntries(kept), ...headers }, ...(probes && { probes }) };
}

async function guessesFor(
  source: JsonObject,
  { services, admit }: IntakeContext,
  { name, tries }: IntakeOptions,
): Promise<Guesses> {
  if (!tries) return { sources: [source] };
  const instance = instanceOfTarget(name, { source }, services.workspace.environment);
  await admit?.(instance, { source });
  return askUrl(services, instance, source);
}

async function ofCurl(words: readonly string[], context: IntakeContext, options: IntakeOptions): Promise<Guesses> {
  const request = await readCurl(words);
  const { method, url, connection, notes } = request;
  const headers = Object.entries(request.headers).filter(
    ([name]) => !request.isMcp || !/^(?:accept|content-type|mcp-.*)$/i.test(name),
  );
  const plain = withHeaders(
    withHeaders({ type: 'http', url, ...connection }, Object.fromEntries(headers)),
    options.headers,
  );
  if (request.isMcp) return { sources: [{ ...plain, type: 'mcp' }], notes };
  if (request.mayWrite && !options.allowWrites)
    throw new InputError(
      `the request is a ${method}, which may write, and a probe is sent at every check. Nothing was sent. If it is safe to repeat, allow writes (--allow-writes)`,
    );
  const asked =
    SAFE_METHODS.has(method) && options.type !== 'api' ? await guessesFor(plain, context, options) : undefined;
  if (asked?.isContract) return { ...asked, notes: [...notes, ...(asked.notes ?? [])] };
  const { probes = {}, ...source } = probeSource(originOf(url), [request]);
  return { sources: [withHeaders({ ...source, ...connection, probes }, options.headers)], notes };
}

async function ofCollection(
  collection: Json,
  from: string,
  { name, baseUrl, headers }: IntakeOptions,
): Promise<Candidate> {
  const { base, requests, connection, notes } = readsInCollection(collection, name, baseUrl);
  if (baseUrl === undefined) await refuseForeignServer(base, from);
  const source = { ...probeSource(base, requests), ...(Object.keys(headers ?? {}).length === 0 && connection) };
  return { name: `${name}-live`, sources: [withHeaders(source, headers)], notes };
}

async function ofDocument(document: RawDocument, source: JsonObject, options: IntakeOptions): Promise<Candidate[]> {
  const { name, kind, probes, baseUrl, headers } = options;
  const read = async () => (await parseRaw(decodeText(document.bytes, document.name), document, DEFAULT_LIMITS)).value;
  // It may be SDL. If it is faulty, the trial says so.
  const value = await read().catch(() => null);
  if (isHar(value) && !kind) {
    const { origin, requests, notes } = readsInHar(value, baseUrl);
    return [{ name, sources: [withHeaders(probeSource(origin, requests), headers)], notes, usesItsProbes: true }];
  }
  const isCollection = formatOf(value)?.kind === 'postman';
  if (probes && !isCollection)
    throw new InputError(
      `probes are made from a Postman collection, or from an approved target. Add and approve this first, and then ask for probes of ${name}`,
    );
  if (headers && !probes && source.type === 'file') throw new InputError('a file takes no headers');
  return [
    { name, sources: [source] },
    ...(probes ? [await ofCollection(value, asString(source.url) ?? '', options)] : []),
  ];
}

/** Works out which targets to make of what is given. */
export async function candidatesFor(
  given: Given,
  context: IntakeContext,
  options: IntakeOptions,
): Promise<Candidate[]> {
  const { name, type, headers, baseUrl } = options;
  if ('document' in given) return ofDocument(given.document, given.source, options);
  if ('source' in given) return [{ name, sources: [given.source] }];
  if ('curl' in given) return [{ name, ...(await ofCurl(given.curl, context, options)) }];
  if ('target' in given) {
    const { base, requests, notes } = await readsInSpec(
      context.services,
      requireResolved(selectOne(context.instances, given.target)),
      baseUrl,
    );
    return [{ name, sources: [withHeaders(probeSource(base, requests), headers)], notes }];
  }
  const { url } = given;
  if (type === 'api') return [{ name, ...(await ofCurl(['curl', url], context, options)) }];
  const source = withHeaders({ type: type ?? (/^wss?:/i.test(url) ? 'websocket' : 'http'), url }, headers);
  if (options.probes) {
    const instance = instanceOfTarget(name, { source }, context.services.workspace.environment);
    return ofDocument(
      (await withCaptureSession(context.services, instance, (resolved, each) => fetchSource(resolved, each))).document,
      source,
      options,
    );
  }
  return [
    {
      name,
      ...(type || options.kind || source.type !== 'http'
        ? { sources: [source] }
        : await guessesFor(source, context, options)),
    },
  ];
}
