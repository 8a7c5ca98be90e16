import { diffArrays, diffWordsWithSpace } from 'diff';
import { type ReactNode, useMemo } from 'react';
import { visibleLines } from './vendor-text.tsx';

/** Past this many edits, a text counts as replaced whole. */
const MOST_EDITS = 1000;

const CONTEXT = 160;

/** Of a long run that has not changed, only what is next to a change is shown. */
function abridged(text: string, isFirst: boolean, isLast: boolean): string {
  if (text.length < 4 * CONTEXT) return text;
  return `${isFirst ? '' : text.slice(0, CONTEXT)} […] ${isLast ? '' : text.slice(-CONTEXT)}`;
}

function wordsOf(before: string, after: string) {
  const runs = diffWordsWithSpace(before, after, { maxEditLength: MOST_EDITS }) ?? [
    { value: before, removed: true, added: false },
    { value: after, removed: false, added: true },
  ];
  const side = (Mark: 'del' | 'ins', other: 'added' | 'removed') =>
    runs.map(
      (run, position) =>
        !run[other] &&
        (run.added || run.removed ? (
          <Mark key={position}>{run.value}</Mark>
        ) : (
          abridged(run.value, position === 0, position === runs.length - 1)
        )),
    );
  return { before: side('del', 'added'), after: side('ins', 'removed') };
}

export function Pane({
  label,
  tone,
  children,
}: {
  label: string;
  tone?: 'old' | 'new' | 'changed' | undefined;
  children: ReactNode;
}) {
  return (
    <div className={tone ? `pane ${tone}` : 'pane'}>
      <span className="label">{label}</span>
      {children}
    </div>
  );
}

/** Two texts next to each other, with the words that differ marked. A vendor's new text is not green, which would say "good". */
export function SideBySide({
  before,
  after,
  className,
}: {
  before: string;
  after: string;
  className: string | undefined;
}) {
  const sides = useMemo(() => wordsOf(visibleLines(before), visibleLines(after)), [before, after]);
  return (
    <div className="panes">
      <Pane label="Before" tone="old">
        <pre className={className}>{sides.before}</pre>
      </Pane>
      <Pane label="After" tone="changed">
        <pre className={className}>{sides.after}</pre>
      </Pane>
    </div>
  );
}

interface Line {
  sign: ' ' | '−' | '+';
  content: ReactNode;
}

function linesOf(before: string, after: string): Line[] {
  const [olds = [], news = []] = [before, after].map((text) => visibleLines(text).trimEnd().split('\n'));
  const runs = diffArrays(olds, news);
  return runs.flatMap(({ value: lines, added, removed }, index) => {
    // Where as many lines went as came, each is held against its counterpart.
    const other = removed ? runs[index + 1] : runs[index - 1];
    const isPaired = (removed ? other?.added : added && other?.removed) && other?.value.length === lines.length;
    return lines.map((line, position): Line => {
      const counterpart = isPaired ? other.value[position] : undefined;
      if (removed) return { sign: '−', content: counterpart === undefined ? line : wordsOf(line, counterpart).before };
      if (added) return { sign: '+', content: counterpart === undefined ? line : wordsOf(counterpart, line).after };
      return { sign: ' ', content: line };
    });
  });
}

const LINE_CLASSES = { ' ': 'line', '−': 'line old', '+': 'line new' };

export function LineDiff({ before, after }: { before: string; after: string }) {
  const lines = useMemo(() => linesOf(before, after), [before, after]);
  return (
    <pre className="lines">
      {lines.map(({ sign, content }, position) => (
        <span key={position} className={LINE_CLASSES[sign]}>
          <span className="sign">{sign}</span>
          <span>{content}</span>
        </span>
      ))}
    </pre>
  );
}
