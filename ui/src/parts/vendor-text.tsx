import type { Json } from '../../../src/model/json.ts';
import { shorten, visible } from '../../../src/text/visible.ts';
import { jsonText } from '../api/client.ts';

const LONGEST_VALUE = 20_000;

/** Line by line, so that a text keeps its layout while hidden characters are spelled out. */
export const visibleLines = (text: string): string =>
  text
    .split(/\r?\n/)
    .map((line) => visible(line.replaceAll('\t', '  ')))
    .join('\n');

export const valueText = (value: Json): string => shorten(jsonText(value, 2), LONGEST_VALUE);

/** A message, with the names that it puts in backticks set as code. Nothing else in it has a meaning. */
export function Message({ text }: { text: string }) {
  return visible(text)
    .split(/`([^`]+)`/)
    .map((piece, position) => (position % 2 === 1 ? <code key={position}>{piece}</code> : piece));
}

export function Code({ text }: { text: string }) {
  return <pre>{visibleLines(text)}</pre>;
}

/** A subject's name, with its HTTP method set apart. */
export function Subject({ name }: { name: string }) {
  if (name === '$') return <span className="subject">The whole contract</span>;
  const [, method, rest = name] = /^([A-Z]{3,8}) (.+)$/s.exec(name) ?? [];
  return (
    <span className="subject mono">
      {method && <b>{method} </b>}
      {visible(rest)}
    </span>
  );
}

/** Only a web address becomes a link, and its whole text is shown. */
export function VendorLink({ url }: { url: string }) {
  return /^https?:\/\//i.test(url) ? (
    <a href={url} target="_blank" rel="noreferrer noopener">
      {visible(url)}
    </a>
  ) : (
    <code>{visible(url)}</code>
  );
}
