import { findDates } from './dates.ts';

export const DEPRECATION_WORDING =
  /deprecat|sunset|\b(?:retired|retiring|discontinued|obsolete|decommission\w*|end[- ]of[- ]life)\b|\bwill be (?:removed|retired|shut down|turned off|switched off|disabled)\b|\bno longer (?:be )?(?:supported|available)\b|\b(?:closing|shutting) down\b|\bremoval on\b/i;

const ENDS =
  /remov|sunset|retir|shut|turned off|switched off|disabled|discontinu|decommission|end[- ]of[- ]life|\bends?\b|\buntil\b|unavailable|no longer|stop|closing down|takes? effect|effective/gi;
const BEGINS = /deprecat/gi;
const NEAR = 120;

const lastIndexOf = (pattern: RegExp, text: string) => [...text.matchAll(pattern)].at(-1)?.index ?? -1;

/** Reads each date by the nearest word before it: "deprecated on …", "will be removed on …". */
export function datesInProse(text: string): { deprecatedAt?: string; sunsetAt?: string } {
  const dates: { deprecatedAt?: string; sunsetAt?: string } = {};
  const withoutLinks = text.replace(/https?:\/\/\S+/g, 'link');
  for (const { iso, index } of findDates(withoutLinks)) {
    const lead = withoutLinks.slice(Math.max(0, index - NEAR), index);
    if (/\b(?:version|v|use|to)\s*['"`]?$/i.test(lead)) continue;
    const [ends, begins] = [lastIndexOf(ENDS, lead), lastIndexOf(BEGINS, lead)];
    // In "On 1 June 2030 it will be removed", the verb comes after the date.
    const rest = withoutLinks.slice(index, index + NEAR).split(/\.\s|\n/)[0] ?? '';
    const opensSentence = /(?:^|[.:\n])\s*(?:on|from|starting(?: on)?|after|as of|effective)\s+(?:\w+day,? )?$/i.test(
      lead,
    );
    if (opensSentence ? lastIndexOf(ENDS, rest) >= 0 : ends > begins) dates.sunsetAt ??= iso;
    else if (opensSentence ? lastIndexOf(BEGINS, rest) >= 0 : begins >= 0) dates.deprecatedAt ??= iso;
  }
  return dates;
}

export function linksInProse(text: string): string[] {
  return (text.match(/https?:\/\/[^\s"'<>;,)\]]+/g) ?? []).map((link) => link.replace(/[.:!?\\]{1,8}$/, ''));
}

const sentencesOf = (text: string) =>
  text
    .split(/(?<=[.!?])\s+|\n+/)
    .map((sentence) => sentence.replace(/^[>\s]+/, '').trim())
    .filter(Boolean);
const ADVICE = /\b(?:instead|migrat\w+|replaced|superseded|in favou?r of|successor|please use|switch to)\b|^use\b/i;

/** The sentences of a text that announce an end, with the advice that goes with them. */
export function tellingPart(text: string): string {
  const sentences = sentencesOf(text);
  if (!sentences.some((sentence) => DEPRECATION_WORDING.test(sentence))) return '';
  return sentences.filter((sentence) => DEPRECATION_WORDING.test(sentence) || ADVICE.test(sentence)).join(' ');
}

const RECOMMENDS =
  /\b(?:use|using|call|prefer|switch to|migrate to|move to|renamed to|replaced (?:by|with)|superseded by|in favou?r of)\s+(?:the\s+)?(?:new\s+)?/gi;
const NAME =
  /^"?\[`?([^\]`]{1,100})`?\]\(|^[`'"]([^`'"\n]{1,100})[`'"]|^((?:(?:GET|PUT|POST|PATCH|DELETE) )?[\w/{}.:-]*[\w}])/;

/** What a text recommends instead. An unquoted word counts when it is a known name, or plainly an identifier. */
export function successorInProse(text: string, names?: ReadonlySet<string>): string | undefined {
  for (const { 0: lead, index } of text.matchAll(RECOMMENDS)) {
    if (/(?:not|n't|never) $/i.test(text.slice(Math.max(0, index - 6), index))) continue;
    const rest = text.slice(index + lead.length);
    const [whole = '', linked, quoted, bare = ''] = NAME.exec(rest) ?? [];
    const isName =
      names?.has(bare) || /[_/]|[a-z][A-Z]|^v\d/.test(bare) || /^(?: instead|\.?$)/.test(rest.slice(whole.length));
    const name = linked ?? quoted ?? (isName && !/^(?:it|this|that|them)$/i.test(bare) ? bare : undefined);
    if (name) return name;
  }
  return undefined;
}

const RETIRED = '(?:deprecated|obsolete|retired|discontinued|no longer supported|sunset)';
const LABEL = new RegExp(
  `^[^\\p{L}]*(?:(?:warning|note|important)\\W+)?${RETIRED}(?:\\s*(?:$|[^\\w\\s])|\\s+(?:use|in favou?r|since|as of|on|and|tool\\b))|[[(]${RETIRED}\\b`,
  'iu',
);
const VERDICT = `\\s+(?:is|has been|was|will be)\\s+(?:now\\s+|being\\s+)?(?:${RETIRED}|removed (?:on|in|after|by))`;

/** Whether a description retires the very thing that it describes, as against "lists deprecated packages". */
export function retiresItself(text: string, name: string): boolean {
  const itself = `(?:^(?:it|this)?|\\bthis (?:tool|function|endpoint|method|parameter|argument|field|option|prompt|resource)|${name.replace(/[^\w]/g, '.')}[\`'"]?)`;
  const claim = new RegExp(itself + VERDICT, 'i');
  return sentencesOf(text).some(
    (sentence) => LABEL.test(sentence) || claim.test(sentence) || claim.test(` ${sentence}`),
  );
}
