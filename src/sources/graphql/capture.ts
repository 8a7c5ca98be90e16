import { getIntrospectionQuery } from 'graphql';
import { introspectionIn } from '../../contracts/detect.ts';
import { InputError } from '../../model/errors.ts';
import { asObject, asString, isObject, type Json } from '../../model/json.ts';
import { Connection, type ConnectionSettings } from '../../net/connection.ts';
import { statusFailure } from '../../net/failures.ts';
import { isSuccess } from '../../net/request.ts';
import { decodeText } from '../../text/decode.ts';
import { parseIfJson, parseJson } from '../../text/parse.ts';
import { displayUrl } from '../../text/secrets.ts';
import { stringifyJson } from '../../text/stringify.ts';
import type { Capture, CaptureContext } from '../source.ts';

const HEADERS = {
  'content-type': 'application/json',
  accept: 'application/graphql-response+json, application/json;q=0.9',
};
const INVALID_QUERY = new Set([400, 422]);
const SHOWN_ERRORS = 3;

/** The parts of introspection that older servers lack, by the words in which they complain, in the order they are given up. */
const COMPLAINTS = {
  oneOf: /isOneOf/,
  specifiedByUrl: /specifiedByURL/,
  directiveIsRepeatable: /isRepeatable/,
  directiveArgumentDeprecation: /includeDeprecated/,
  inputValueDeprecation: /includeDeprecated|isDeprecated|deprecationReason/,
};

function queryWith(features: readonly string[]): string {
  const query = getIntrospectionQuery(Object.fromEntries(features.map((feature) => [feature, true])));
  return features.includes('directiveArgumentDeprecation')
    ? query
    : query.replace(/(directives \{[^{}]*args)\(includeDeprecated: true\)/, '$1');
}

/** A passing fault must not shrink the query: the deprecated inputs that it then omits would look removed. */
function fewerFeatures(features: readonly string[], errors: string, status: number): string[] {
  const [named] =
    Object.entries(COMPLAINTS).find(([name, words]) => features.includes(name) && words.test(errors)) ?? [];
  const dropped = named ?? (INVALID_QUERY.has(status) ? features[0] : undefined);
  return features.filter((feature) => feature !== dropped);
}

function errorsIn(answer: Json | undefined): string[] {
  const { errors } = asObject(answer);
  return [errors ?? []].flat().map((error) => asString(asObject(error).message ?? error) ?? stringifyJson(error));
}

export async function captureGraphql(
  url: string,
  settings: ConnectionSettings,
  context: CaptureContext,
): Promise<Capture> {
  const connection = await Connection.open(url, settings, context);
  const name = displayUrl(connection.home);
  for (let features = Object.keys(COMPLAINTS); ; ) {
    const response = await connection.send({
      url: connection.home,
      method: 'POST',
      openHeaders: HEADERS,
      body: JSON.stringify({ operationName: 'IntrospectionQuery', query: queryWith(features) }),
      isSafe: true,
      sizeLimit: 'documentMegabytes',
    });
    const { bytes, status } = response;
    const answer = isSuccess(response)
      ? await parseJson(decodeText(bytes, name), name, context.limits)
      : parseIfJson(Buffer.from(bytes).toString(), name, context.limits);
    const errors = errorsIn(answer);
    if (errors.length === 0) {
      if (!isSuccess(response)) throw statusFailure(`POST ${name}`, response);
      if (isObject(introspectionIn(answer ?? null)))
        return { kind: 'graphql', document: { bytes, name, uri: 'graphql:introspection' } };
      throw new InputError(
        `${name} answered without a schema. Is it a GraphQL endpoint, with introspection turned on?`,
      );
    }
    const said = errors.slice(0, SHOWN_ERRORS).join('; ');
    const fewer = fewerFeatures(features, errors.join('\n'), status);
    if (/introspection/i.test(said) && /disabled|not (?:allowed|permitted|authori[sz]ed|enabled)|forbidden/i.test(said))
      throw new InputError(
        `${name} has introspection turned off; watch its published schema with an http or file source. It said: ${errors[0]}`,
      );
    if (fewer.length === features.length) {
      const outcome = isSuccess(response)
        ? `${name} refused the introspection query`
        : statusFailure(`POST ${name}`, response).message;
      throw new InputError(`${outcome}. It said: ${said}`);
    }
    features = fewer;
  }
}
