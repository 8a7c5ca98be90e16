import type { ChangeDetail, Rule } from '../model/change.ts';
import type { Direction, Severity } from '../model/finding.ts';
import { listed, plain, quote } from '../text/phrases.ts';

export type DirectedRule = Record<Direction, Rule>;

export const rule = (id: string, severity: Severity, purpose: string, say: Rule['say'] | string): Rule => ({
  id,
  severity,
  purpose,
  say: typeof say === 'string' ? () => say : say,
});

/** One change, and how much it matters to `[who sends the value, who receives it]`. */
export function directed(
  name: string,
  [input, output]: [Severity, Severity],
  purpose: string,
  say: Rule['say'] | string,
  sayOfOutput = say,
): DirectedRule {
  return {
    input: rule(`input-${name}`, input, purpose.replace('…', 'input'), say),
    output: rule(`output-${name}`, output, purpose.replace('…', 'output'), sayOfOutput),
  };
}

export const removedOrRenamed = ({ renamedTo }: ChangeDetail): string =>
  renamedTo === undefined ? 'was removed' : `was renamed to \`${renamedTo}\``;
export const fromTo = ({ before, after }: ChangeDetail): string => `from ${plain(before)} to ${plain(after)}`;
const keywordChange =
  (comparison: string) =>
  ({ keyword, before, after }: ChangeDetail) => {
    if (before === undefined) return `gained ${keyword} ${quote(after)}`;
    return after === undefined
      ? `lost ${keyword} ${quote(before)}`
      : `has a ${comparison} ${keyword}: ${quote(before)} became ${quote(after)}`;
  };

/** Rules that come in a pair, one for each direction. */
export const DIRECTED = {
  fieldRemoved: directed(
    'field-removed',
    ['breaking', 'breaking'],
    'An … field was removed or renamed.',
    removedOrRenamed,
  ),
  fieldAdded: directed(
    'field-added',
    ['info', 'info'],
    'An … field was added, and callers need not change.',
    'was added',
  ),
  becameRequired: directed(
    'field-became-required',
    ['breaking', 'info'],
    'An optional … field became required.',
    'is now required',
    'is now always present',
  ),
  becameOptional: directed(
    'field-became-optional',
    ['info', 'breaking'],
    'A required … field became optional.',
    'is now optional',
    'may now be absent',
  ),
  typeChanged: directed(
    'type-changed',
    ['breaking', 'breaking'],
    'The type of an … changed.',
    (d) => `changed type ${fromTo(d)}`,
  ),
  typeNarrowed: directed(
    'type-narrowed',
    ['breaking', 'info'],
    'An … allows fewer types than before.',
    (d) => `narrowed ${fromTo(d)}`,
  ),
  typeWidened: directed(
    'type-widened',
    ['info', 'breaking'],
    'An … allows more types than before.',
    (d) => `widened ${fromTo(d)}`,
  ),
  becameNonNullable: directed(
    'became-non-nullable',
    ['breaking', 'info'],
    'An … can no longer be null.',
    'no longer accepts null',
    'is no longer null',
  ),
  becameNullable: directed(
    'became-nullable',
    ['info', 'breaking'],
    'An … can now be null.',
    'now accepts null',
    'may now be null',
  ),
  valuesRemoved: directed(
    'enum-value-removed',
    ['breaking', 'info'],
    'An … enum lost values.',
    (d) => `no longer accepts ${listed(d.before)}`,
    (d) => `is no longer ${listed(d.before)}`,
  ),
  valuesAdded: directed(
    'enum-value-added',
    ['info', 'warning'],
    'An … enum gained values.',
    (d) => `now also accepts ${listed(d.after)}`,
    (d) => `may now also be ${listed(d.after)}`,
  ),
  enumAdded: directed(
    'enum-added',
    ['breaking', 'info'],
    'An … that allowed any value is now limited to an enum.',
    (d) => `is now limited to ${listed(d.after)}`,
  ),
  enumRemoved: directed(
    'enum-removed',
    ['info', 'warning'],
    'An … that was limited to an enum now allows any value.',
    (d) => `is no longer limited to ${listed(d.before)}`,
  ),
  tightened: directed(
    'constraint-tightened',
    ['breaking', 'info'],
    'An … has a stricter bound, length, count, pattern, format or dependency.',
    keywordChange('stricter'),
  ),
  loosened: directed(
    'constraint-loosened',
    ['info', 'warning'],
    'An … has a looser bound, length, count, pattern, format or dependency.',
    keywordChange('looser'),
  ),
  undecidable: directed(
    'constraint-changed',
    ['warning', 'warning'],
    'An … constraint changed, and driftmend cannot tell whether it is stricter or looser, as when a pattern is replaced.',
    keywordChange('different'),
  ),
  formatChanged: directed(
    'format-changed',
    ['breaking', 'breaking'],
    'The format of an … changed, and no value of the old format fits the new one.',
    (d) => `changed format ${fromTo(d)}`,
  ),
  conditionAdded: directed(
    'condition-added',
    ['warning', 'info'],
    'An … gained a format or a condition, such as `if` or `not`, that may exclude values.',
    keywordChange('stricter'),
  ),
  conditionRemoved: directed(
    'condition-removed',
    ['info', 'warning'],
    'An … lost a format or a condition, such as `if` or `not`.',
    keywordChange('looser'),
  ),
  variantRemoved: directed(
    'variant-removed',
    ['breaking', 'info'],
    'An … union (`oneOf`, `anyOf`) lost an alternative.',
    (d) => `no longer accepts ${plain(d.before)}`,
    (d) => `is no longer ${plain(d.before)}`,
  ),
  variantAdded: directed(
    'variant-added',
    ['info', 'warning'],
    'An … union (`oneOf`, `anyOf`) gained an alternative.',
    (d) => `now also accepts ${plain(d.after)}`,
    (d) => `may now also be ${plain(d.after)}`,
  ),
  mapClosed: directed(
    'map-closed',
    ['breaking', 'breaking'],
    'An … map no longer allows arbitrary keys.',
    'no longer accepts free keys',
    'no longer holds free keys',
  ),
  objectClosed: directed(
    'object-closed',
    ['warning', 'info'],
    'An … object now restricts or forbids undeclared keys.',
    'now restricts keys that it does not declare',
  ),
  objectOpened: directed(
    'object-opened',
    ['info', 'info'],
    'An … object now allows undeclared keys.',
    'now allows keys that it does not declare',
  ),
  discriminatorChanged: directed(
    'discriminator-changed',
    ['breaking', 'breaking'],
    'An … union has a different discriminator field.',
    (d) => `changed its discriminator ${fromTo(d)}`,
  ),
  defaultChanged: directed(
    'default-changed',
    ['warning', 'warning'],
    'The default of an … changed.',
    (d) => `changed its default from ${quote(d.before)} to ${quote(d.after)}`,
  ),
} satisfies Record<string, DirectedRule>;

/** Rules of one direction, or of none. */
export const SINGLE = {
  requiredAdded: rule(
    'input-required-field-added',
    'breaking',
    'A required input field was added.',
    'is new and required',
  ),
  requiredWithDefault: rule(
    'input-required-with-default',
    'warning',
    'An input is newly required, but has a default.',
    (d) => `is now required, with the default ${quote(d.after)}`,
  ),
  variantsOverlap: rule(
    'input-variants-overlap',
    'warning',
    'Branches of an input `oneOf` now overlap, and a value that fits two is refused.',
    'has `oneOf` branches that now overlap; a value that fits two of them is invalid',
  ),
  freeFormEmptied: rule(
    'input-free-form-emptied',
    'warning',
    "A tool's free-form object gained an empty `properties`, which makes models send `{}`.",
    'was free-form and now declares an empty `properties`; models will tend to send {}',
  ),
  defaultDocumented: rule(
    'default-documented',
    'info',
    'A default value is now documented, or the default of an output is no longer documented.',
    (d) => (d.after === undefined ? 'no longer states a default' : `now states the default ${quote(d.after)}`),
  ),
  deprecated: rule('deprecated', 'warning', 'An operation, tool, field or value is newly deprecated.', (d) =>
    d.after === undefined ? 'is now deprecated' : `is now deprecated: ${plain(d.after)}`,
  ),
  undeprecated: rule('deprecation-withdrawn', 'info', 'A deprecation was withdrawn.', 'is no longer deprecated'),
  proseChanged: rule(
    'description-changed',
    'info',
    'A description or other text that only people read changed.',
    (d) => `has a changed ${d.keyword}`,
  ),
  modelTextChanged: rule(
    'model-text-changed',
    'warning',
    'Text that an AI model reads changed: a description, a title or the instructions of a server.',
    (d) => `has a changed ${d.keyword}, which models read`,
  ),
  unresolved: rule(
    'reference-unresolved',
    'warning',
    'A `$ref` in the old or the new contract cannot be resolved, so its schema was not compared.',
    (d) =>
      `was not compared: the ${d.after === undefined ? 'old' : 'new'} contract's reference ${plain(d.after ?? d.before)} leads nowhere`,
  ),
  notUnderstood: rule(
    'not-understood',
    'warning',
    'Something changed that driftmend cannot interpret.',
    (d) => `changed in ${d.keyword}, which cannot be interpreted: ${quote(d.before)} became ${quote(d.after)}`,
  ),
} satisfies Record<string, Rule>;
