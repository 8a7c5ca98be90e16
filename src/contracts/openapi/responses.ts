import type { Json, JsonObject } from '../../model/json.ts';
import { SINGLE } from '../../schema/rules.ts';
import type { RootWriter } from '../roots.ts';
import { compareContent, contentOf, type Media, mediaOf } from './content.ts';
import { reportGap, type SpecPair } from './context.ts';
import { compareHeaders } from './parameters.ts';
import { HTTP, HTTP_DIRECTED } from './rules.ts';
import { entriesInOrder, type Operation, type Spec } from './spec.ts';

interface Response {
  status: string;
  written: Json;
  isSuccess: boolean;
}

/** Success is 2xx; where there is none, a redirect, a protocol switch or the default response. */
export function responsesOf({ raw }: Operation): Response[] {
  const entries = entriesInOrder(raw.responses);
  const success = [/^2/, /^[13]/, /^default$/].find((pattern) => entries.some(([status]) => pattern.test(status)));
  return entries.map(([status, written]) => ({
    status: status.replace(/xx$/, 'XX'),
    written,
    isSuccess: success?.test(status) ?? false,
  }));
}

/** The response that describes the same status on the other side: itself, its range, or a status in its range. */
function counterpart(
  response: Response,
  others: readonly Response[],
  siblings: readonly Response[],
): Response | undefined {
  const { status, isSuccess } = response;
  const isFresh = (other: Response) => !siblings.some((sibling) => sibling.status === other.status);
  return (
    others.find((other) => other.status === status) ??
    others.find((other) => other.status === `${status[0]}XX`) ??
    others.find((other) => status === `${other.status[0]}XX` && isFresh(other)) ??
    others.find((other) => isSuccess && other.isSuccess && [status, other.status].includes('default')) ??
    others.find((other) => /^[45]/.test(status) && other.status === 'default' && isFresh(other))
  );
}

export function contentOfResponse(spec: Spec, operation: Operation, response: JsonObject): Media[] {
  if (!spec.isSwagger) return contentOf(spec, response.content);
  return response.schema === undefined
    ? []
    : spec.mediaTypes(operation, 'produces').map((type) => mediaOf(type, response));
}

export function compareResponses(
  out: RootWriter,
  specs: SpecPair,
  oldOperation: Operation,
  newOperation: Operation,
  prefix: string,
): void {
  const direction = oldOperation.reversed ? 'input' : 'output';
  const [olds, news] = [responsesOf(oldOperation), responsesOf(newOperation)];

  const compare = (oldResponse: Response, newResponse: Response) => {
    if (!specs.before.isSwagger && specs.sameness.same(oldResponse.written, newResponse.written)) return;
    const location = `${prefix}${oldResponse.status} response`;
    const role = oldResponse.isSuccess ? 'result' : 'error';
    const here = out.at({ location, role });
    const [before, after] = [specs.before.follow(oldResponse.written), specs.after.follow(newResponse.written)];
    if (!('found' in before && 'found' in after)) {
      reportGap(
        here,
        'found' in before ? undefined : before.unresolved,
        'found' in after ? undefined : after.unresolved,
      );
      return;
    }
    here.text(SINGLE.proseChanged, 'description', before.found.description, after.found.description);
    compareHeaders(here.at({ location: `${location} headers` }), specs, direction, before.found, after.found);
    const oldContent = contentOfResponse(specs.before, oldOperation, before.found);
    const newContent = contentOfResponse(specs.after, newOperation, after.found);
    if (oldContent.length > 0 && newContent.length > 0)
      compareContent(here, specs, direction, role, oldContent, newContent);
    else if (oldContent.length > 0) here.change(HTTP_DIRECTED.bodyRemoved[direction], { site: location });
    else if (newContent.length > 0) here.change(HTTP_DIRECTED.bodyAdded[direction], { site: location });
  };

  const added = news.filter((response) => !counterpart(response, olds, news));
  for (const before of olds) {
    const after = counterpart(before, news, olds);
    const site = before.isSuccess ? oldOperation.subject : 'status';
    if (!after) out.change(before.isSuccess ? HTTP.successRemoved : HTTP.errorRemoved, { before: before.status, site });
    // Where 200 became 201, the body is still worth comparing.
    const successor = after ?? added.find(({ status }) => status.startsWith('2') && before.status.startsWith('2'));
    if (successor) compare(before, successor);
  }
  const bodyOf = (spec: Spec, { written }: Response) => spec.object(written).content ?? spec.object(written).schema;
  const oldBodies = olds
    .filter((before) => before.isSuccess && counterpart(before, news, olds))
    .map((before) => bodyOf(specs.before, before));
  for (const after of added) {
    // A success that looks unlike every other is a new branch in what the caller reads.
    const body = bodyOf(specs.after, after);
    const isUnlike =
      after.isSuccess &&
      oldBodies.length > 0 &&
      oldBodies.every((old) => old !== undefined && !specs.sameness.same(old, body));
    out.change(isUnlike && direction === 'output' ? HTTP.successAdded : HTTP.statusAdded, {
      after: after.status,
      site: 'status',
    });
  }
}
