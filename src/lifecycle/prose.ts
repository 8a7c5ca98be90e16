import { findDates } from './dates.ts';

export const DEPRECATION_WORDING =
  /deprecat|sunset|\b(?:retired|retiring|discontinued|obsolete|decommission\w*|end[- ]of[- ]life)\b|\bwill be (?:removed|retired|shut down|turned off|switched off|disabled)\b|\bno longer (?:be )?supported\b/i;

const ENDS =
  /remov|sunset|retir|shut|turned off|switched off|disabled|discontinu|decommission|end[- ]of[- ]life|\bends?\b|\buntil\b|unavailable|no longer|stop/gi;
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
    if (ends > begins) dates.sunsetAt ??= iso;
    else if (begins >= 0) dates.deprecatedAt ??= iso;
  }
  return dates;
}

export function linksInProse(text: string): string[] {
  return (text.match(/https?:\/\/[^\s"'<>;,)\]]+/g) ?? []).map((link) => link.replace(/[.:!?\\]{1,8}$/, ''));
}
