import { standalone } from '../../schema/standalone.ts';
import type { BodyReader } from '../kind.ts';

export const subjectBodies: BodyReader = (before, after) => ({
  before: [standalone(before)],
  after: [standalone(after)],
});
