import type { Json } from '../../model/json.ts';
import { placesText } from '../../text/places.ts';
import { sha256, stringifyJson } from '../../text/stringify.ts';
import { shorten, visible } from '../../text/visible.ts';
import { diffWords } from '../../text/word-diff.ts';
import { type Entry, type Section, tagOf, titleOfInfos } from '../digest.ts';
import { escapeMarkup, mapMessage } from '../markup.ts';
import type { Render } from '../registry.ts';

const LONGEST_VALUE = 2000;
const SPAN_TAGS = { same: 'span', removed: 'del', added: 'ins' };

const STYLE = `
:root { color-scheme: light dark; --line: light-dark(#dfe3e9, #2a303b); --quiet: light-dark(#566072, #a0a9b8); }
body { max-width: 64rem; margin: 2rem auto; padding: 0 1rem; font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; color: light-dark(#1a202b, #e6e9ef); background: light-dark(#fff, #0e1116); }
h2 { margin: 2rem 0 0.5rem; } h2 small, .quiet, summary { color: var(--quiet); font-size: 0.85rem; font-weight: 400; }
ul { margin: 0; padding: 0; list-style: none; } p { margin: 0; } summary { padding: 0.5rem 0; cursor: pointer; }
li { display: grid; grid-template-columns: 6.5rem minmax(0, 1fr); padding: 0.5rem 0; border-top: 1px solid var(--line); }
code { font: 0.85rem ui-monospace, monospace; unicode-bidi: isolate; }
.breaking { color: light-dark(#b81d2c, #ff8f96); } .warning { color: light-dark(#865200, #f2bd5b); } .info { color: var(--quiet); }
del { background: light-dark(#f9c5ca, #6b2630); } ins { background: light-dark(#b3e6c8, #1b5236); }
@media (width < 32rem) { li { display: block; } }`;

const code = (text: string) => `<code>${escapeMarkup(text)}</code>`;
const valueOf = (value: Json | undefined) =>
  value === undefined ? 'nothing' : code(visible(shorten(stringifyJson(value), LONGEST_VALUE)));

function detailsOf({ finding }: Entry): string {
  if (!finding) return '';
  const { before, after, explanation } = finding;
  const words = diffWords(finding)?.map(
    ({ kind, text }) => `<${SPAN_TAGS[kind]}>${escapeMarkup(text)}</${SPAN_TAGS[kind]}>`,
  );
  const sides =
    words?.join(' ') ??
    ((before ?? after) === undefined
      ? ''
      : `<span class="quiet">from</span> ${valueOf(before)} <span class="quiet">to</span> ${valueOf(after)}`);
  const example =
    explanation?.example === undefined
      ? ''
      : `<p><span class="quiet">Only the ${explanation.acceptedBy} contract allows</span> ${valueOf(explanation.example)}</p>`;
  return (sides && `<p>${sides}</p>`) + example;
}

function listOf(entries: readonly Entry[]): string {
  const items = entries.map((entry) => {
    const { severity, outcome, message, where, usedAt } = entry;
    const places = usedAt?.length ? `<p>Used at ${placesText(usedAt, usedAt.length, code)}</p>` : '';
    const label = `<b class="${severity}">${outcome === 'unchecked' ? 'not checked' : severity}</b>`;
    return `<li>${label}<div><p>${mapMessage(message, escapeMarkup, code)}</p><p class="quiet">${where && `${code(where)} · `}${tagOf(entry)}</p>${places}${detailsOf(entry)}</div></li>\n`;
  });
  return items.length > 0 ? `<ul>\n${items.join('')}</ul>` : '';
}

function sectionOf({ name, state, summary, entries, usage, usageNotes, notes }: Section, title: string): string {
  const harmless = entries.filter(({ severity }) => severity === 'info');
  return [
    `<h2>${escapeMarkup(name)} <small>${state}: ${summary}</small></h2>`,
    ...(usage && usage.headline !== title ? [`<p><b>${usage.headline}</b></p>`] : []),
    ...(usage?.dropped ? [`<p class="quiet">${escapeMarkup(usage.dropped)}.</p>`] : []),
    ...usageNotes.map((note) => `<p class="warning">Note: ${escapeMarkup(note)}</p>`),
    listOf(entries.filter(({ severity }) => severity !== 'info')),
    harmless.length > 0 ? `<details><summary>${titleOfInfos(harmless)}</summary>${listOf(harmless)}</details>` : '',
    ...notes.map((note) => `<p class="quiet">Note: ${escapeMarkup(note)}</p>`),
  ].join('\n');
}

/** One file with no script, whose policy lets it load nothing. */
export const render: Render = ({ headline, sections }) => `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'sha256-${Buffer.from(sha256(STYLE), 'hex').toString('base64')}'">
<title>driftmend: ${headline}</title>
<style>${STYLE}</style>
</head>
<body><main>
<h1>driftmend: ${headline}</h1>
${sections.map((section) => sectionOf(section, headline)).join('\n')}
</main></body>
</html>
`;
