import type { ReactNode } from 'react';
import { countBySeverity, overriddenIn } from '../../../../src/model/finding.ts';
import type { Incident } from '../../../../src/model/incident.ts';
import type { InstanceReport } from '../../../../src/model/instance.ts';
import { isBroken } from '../../../../src/model/mapping.ts';
import type { InstanceDetail } from '../../../../src/model/status.ts';
import { usageHeadline } from '../../../../src/text/usage-headline.ts';
import { useRights } from '../../api/session.ts';
import type { Tone } from '../../parts/badge.tsx';
import { Callout, sentence } from '../../parts/callout.tsx';
import { isOverdue } from '../../parts/countdown.tsx';
import { Icon } from '../../parts/icon.tsx';
import { dayText, Relative } from '../../parts/time.tsx';
import { Message } from '../../parts/vendor-text.tsx';
import { counted, tallyOf } from '../../parts/words.ts';
import { MoreActions, repairedIn, useActions } from './next-action.tsx';

interface Judgement {
  tone: Tone;
  title: string;
  words: string;
}

/** Whether the drift hurts, in a line, and the reason in another. */
function judge(report: InstanceReport): Judgement {
  const { findings, mappings, ignored } = report;
  const { breaking, warning, info } = countBySeverity(findings);
  const [broken, unchecked] = [mappings.filter(isBroken), mappings.filter(({ status }) => status === 'error')];
  const tally = tallyOf({ breaking, warning, info: 0 });
  if (broken.length > 0) {
    const [ready, isOne] = [broken.filter(({ status }) => status === 'repaired').length, broken.length === 1];
    const help =
      ready === broken.length
        ? `${isOne ? 'a repair is' : 'repairs are'} ready`
        : ready > 0
          ? `${ready} can be repaired`
          : `${isOne ? 'it needs' : 'they need'} your review`;
    return {
      tone: 'danger',
      title: `${isOne ? `The mapping ${broken[0]?.name} is` : `${broken.length} mappings are`} broken, and ${help}`,
      words: tally ? `${tally} since the baseline.` : 'The contract looks the same, but the values have changed.',
    };
  }
  const ofMappings =
    unchecked.length > 0
      ? `${counted(unchecked.length, 'mapping')} cannot be checked. `
      : mappings.length > 0
        ? 'Your mappings work with it. '
        : '';
  const repaired = repairedIn(report);
  if (repaired.length > 0 && unchecked.length === 0 && tally) {
    const names = new Intl.ListFormat('en').format(repaired.map(({ name }) => name));
    return {
      tone: 'warning',
      title: `${repaired.length === 1 ? `The mapping ${names} is` : `The mappings ${names} are`} repaired, and the new contract awaits approval`,
      words: `Approving accepts ${tally}. First update any other code that relies on what changed.`,
    };
  }
  if (breaking > 0)
    return {
      tone: 'danger',
      title: tally,
      words: `${ofMappings}Calls or code that rely on what changed can fail. Update them, then approve.`,
    };
  if (findings.some(({ rule, severity }) => rule === 'model-text-changed' && severity !== 'info'))
    return {
      tone: 'warning',
      title: 'Text that your agents read has changed',
      words: 'It can carry instructions to a model. Open the finding below and read it before you approve.',
    };
  if (warning > 0)
    return {
      tone: 'warning',
      title: `${tally} to look at`,
      words: `${ofMappings}No call should fail, but a person must judge whether this is safe.`,
    };
  if (unchecked.length > 0)
    return { tone: 'warning', title: ofMappings.slice(0, -2), words: 'Until it can, a break would go unseen.' };
  const overridden = overriddenIn(report);
  const [until] = overridden.flatMap((finding) => finding.until ?? []).sort();
  if (until)
    return {
      tone: 'warning',
      title: `${tallyOf(countBySeverity(overridden))} ${overridden.length === 1 ? 'is' : 'are'} overridden until ${dayText(until)}`,
      words: 'The vendor has not taken this back. After that day it alerts again.',
    };
  if (ignored.length > 0)
    return {
      tone: 'good',
      title: 'Nothing that counts has changed',
      words: `${counted(ignored.length, 'change is', 'changes are')} ignored.`,
    };
  return info > 0
    ? {
        tone: 'good',
        title: `${counted(info, 'harmless change')} since the baseline`,
        words: 'Nothing needs doing. Approving makes them part of the baseline.',
      }
    : { tone: 'good', title: 'It is as you approved it', words: '' };
}

/** Where usage is known, the first line says how much of the drift touches it. */
function judgeByUsage(report: InstanceReport): Judgement {
  const { tone, title, words } = judge(report);
  const { headline, dropped } = usageHeadline(report) ?? {};
  if (!headline) return { tone, title, words };
  // What dropped is not called harmless, as a search of code can miss a use.
  const isAllDropped = tone === 'good' && report.ignored.length === 0;
  const harmless = report.findings.filter(
    ({ severity, severityIfUsed }) => severity === 'info' && !severityIfUsed,
  ).length;
  const others = harmless > 0 ? `${counted(harmless, 'more change is', 'more changes are')} harmless to anyone.` : '';
  const lines = [isAllDropped ? '' : `${title}. ${words}`, `${dropped ? `${dropped}. ` : ''}${others}`];
  return { tone, title: headline, words: lines.filter(Boolean).join('\n') };
}

function IncidentLine({ incident }: { incident: Incident }) {
  const { openedAt, acknowledged, kind } = incident;
  return (
    <div className="incident">
      <Icon name="bell" />
      <p className="said">
        {kind === 'drift' ? 'Incident' : 'Outage'} opened <Relative at={openedAt} />
        {acknowledged ? (
          <>
            , acknowledged by <b>{acknowledged.by}</b> <Relative at={acknowledged.at} />
            {acknowledged.note && (
              <>
                : <q>{acknowledged.note}</q>
              </>
            )}
          </>
        ) : (
          '. Nobody has acknowledged it.'
        )}
      </p>
    </div>
  );
}

function Standing({ report, action }: { report: InstanceReport | undefined; action: ReactNode }): ReactNode {
  const { decides } = useRights();
  if (!report) return <Callout tone="neutral" icon="clock" title="Its first check is under way" />;
  if (report.state === 'unreachable')
    return (
      <Callout tone="lost" title="It cannot be checked, so a change would go unseen" actions={action}>
        <Message text={sentence(report.error ?? '')} />
      </Callout>
    );
  if (report.state === 'unapproved')
    return (
      <Callout tone="info" icon="question" title="It has no baseline yet" actions={action}>
        The capture worked: {report.kind}, with {counted(report.subjectCount ?? 0, 'subject')}.{' '}
        {decides ? 'Approve it' : 'Once an approver approves it'}, {decides && 'and '}every change from then on is
        reported.
      </Callout>
    );
  const { tone, title, words } = judgeByUsage(report);
  const overdue = report.notices.filter(isOverdue).length;
  if (tone === 'good' && overdue > 0)
    return (
      <Callout
        tone="warning"
        icon="sunset"
        title={`${counted(overdue, 'sunset has', 'sunsets have')} passed for something that you use`}
        actions={action}
      >
        The vendor can take it away at any time. Move off it, or snooze the notice.
      </Callout>
    );
  return (
    <Callout tone={tone} title={title} actions={action}>
      {words}
    </Callout>
  );
}

/** What someone who follows an alert sees first: whether it hurts, and what to press. */
export function Verdict({ detail }: { detail: InstanceDetail }) {
  const { next, others } = useActions(detail);
  return (
    <section className="verdict" aria-label="Verdict">
      <Standing report={detail.report} action={next?.control('primary')} />
      {detail.incidents.map((incident) => (
        <IncidentLine key={incident.id} incident={incident} />
      ))}
      <MoreActions actions={others} />
    </section>
  );
}
