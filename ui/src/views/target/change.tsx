import type { Finding } from '../../../../src/model/finding.ts';
import type { Json } from '../../../../src/model/json.ts';
import { jsonText } from '../../api/client.ts';
import { schemaWords, valuesText } from '../../parts/schema-words.ts';
import { Pane, SideBySide } from '../../parts/text-diff.tsx';
import { valueText, visibleLines } from '../../parts/vendor-text.tsx';

const SHORT_VALUE = 40;

/** The rules whose findings carry the vendor's data. In the others, an object is a schema. */
const ABOUT_DATA = /^value-|default|metadata|description|text/;

function textOf(rule: string, value: Json | undefined): string | undefined {
  if (value === undefined || typeof value === 'string') return value;
  if (rule.includes('-enum-')) return valuesText(value);
  if (typeof value === 'object' && !ABOUT_DATA.test(rule)) return schemaWords(value);
  const line = jsonText(value);
  return line.length <= SHORT_VALUE ? line : valueText(value);
}

/** For rules whose findings carry no values, as the rule itself says what they were. */
const IMPLIED_SIDES: [RegExp, string, string][] = [
  [/became-required$/, 'optional', 'required'],
  [/became-optional$/, 'required', 'optional'],
  [/became-nullable$/, 'never null', 'may be null'],
  [/became-non-?null/, 'may be null', 'never null'],
];

function sidesOf({ rule, before, after, path, renamedTo }: Finding): (string | undefined)[] {
  const name = path?.split('.').at(-1);
  const named = (text: string | undefined, label = name) => (text !== undefined && label ? `${label}: ${text}` : text);
  if (before === undefined && after === undefined)
    return (
      IMPLIED_SIDES.find(([pattern]) => pattern.test(rule))
        ?.slice(1)
        .map((text) => named(`${text}`)) ?? []
    );
  const sides = [textOf(rule, before), textOf(rule, after)];
  return /field-(?:added|removed)$/.test(rule) ? [named(sides[0]), named(sides[1], renamedTo)] : sides;
}

/** What a finding's place held before and holds now, or the one of the two that there is. */
export function Change({ finding }: { finding: Finding }) {
  const { rule } = finding;
  const [before, after] = sidesOf(finding);
  const className = /description|text/.test(rule) ? 'prose' : undefined;
  if (before !== undefined && after !== undefined)
    return <SideBySide before={before} after={after} className={className} />;
  const only = before ?? after;
  if (only === undefined) return null;
  const [wasLabel, isLabel] = [
    rule.endsWith('removed') ? 'Removed' : 'Before',
    rule.endsWith('added') ? 'Added' : 'Now',
  ];
  return (
    <Pane label={after === undefined ? wasLabel : isLabel} tone={after === undefined ? 'old' : 'changed'}>
      <pre className={className}>{visibleLines(only)}</pre>
    </Pane>
  );
}
