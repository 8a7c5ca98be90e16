import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { isInTrouble } from '../../../../src/model/causes.ts';
import { reaches } from '../../../../src/model/finding.ts';
import { type InstanceReport, targetOf } from '../../../../src/model/instance.ts';
import type { Proposal } from '../../../../src/model/mapping.ts';
import type { InstanceDetail } from '../../../../src/model/status.ts';
import { route, withQuery } from '../../api/client.ts';
import { useRead } from '../../api/queries.ts';
import { useRights } from '../../api/session.ts';
import { AskingButton, type Question } from '../../parts/actions.tsx';
import { isOverdue } from '../../parts/countdown.tsx';
import { acceptingAll, type Chosen } from '../mapping/accepting.tsx';
import { LogIn } from '../settings/login.tsx';
import { acknowledgement, approval, CheckNow, override } from './decisions.tsx';

export interface Action {
  name: string;
  /** What it does, in a line. */
  does: string;
  /** Whether the target's state calls for it. The first such action is the primary one. */
  isDue: boolean;
  control: (className?: string) => ReactNode;
  href?: string;
}

const asking = (name: string, does: string, isDue: boolean, ask: () => Question): Action => ({
  name,
  does,
  isDue,
  control: (className) => (
    <AskingButton key={name} className={className} ask={ask}>
      {name}…
    </AskingButton>
  ),
});

const link = (name: string, does: string, isDue: boolean, href: string): Action => ({
  name,
  does,
  isDue,
  href,
  control: (className = '') => (
    <Link className={`button ${className}`} href={href}>
      {name}
    </Link>
  ),
});

/** The mappings that were repaired for the contract that the vendor serves now. */
export const repairedIn = ({ mappings, snapshot }: InstanceReport) =>
  mappings.filter(({ status, repairedFor }) => status === 'unaffected' && repairedFor === snapshot);

/** A repair for each mapping in trouble. It is empty if any has none, and undefined while they are read. */
function useReadyRepairs({ id, report }: InstanceDetail, decides: boolean): Chosen[] | undefined {
  const troubled = report?.mappings.filter(isInTrouble) ?? [];
  const enabled = decides && troubled.length > 0 && troubled.every(({ status }) => status === 'repaired');
  const { data, isPending } = useRead<{ proposals: Proposal[] }>(route`targets/${id}/proposals`, { enabled });
  if (!enabled) return [];
  if (isPending) return undefined;
  const ready = (data?.proposals ?? []).filter(
    ({ id: own, state }) => state === 'open' && troubled.some(({ proposal }) => proposal === own),
  );
  return ready.length === troubled.length ? ready.map((proposal) => ({ proposal, evidence: proposal.evidence })) : [];
}

function reviewOf({ id, mappings }: InstanceReport): Action | undefined {
  const [first, ...others] = mappings.filter(isInTrouble);
  if (!first) return undefined;
  const does = 'Shows what broke and the output on a sample. You can edit a repair there, or accept it alone.';
  if (others.length > 0) return link('Review the mappings', does, true, route`/targets/${id}/mappings`);
  const name = first.status === 'repaired' ? 'Review the repair' : 'Review the mapping';
  return link(name, does, true, route`/targets/${id}/mappings/${first.name}`);
}

function decisionsOn({ incidents }: InstanceDetail, report: InstanceReport): (Action | false)[] {
  const { state, findings, snapshot, baseline } = report;
  // A break that nobody has dealt with is not to be approved by reflex.
  const isUnhandled = reaches(findings, 'breaking') && repairedIn(report).length === 0;
  return [
    ...incidents.map(
      (incident) =>
        incident.state === 'open' &&
        asking(
          incident.kind === 'drift' ? 'Acknowledge' : 'Acknowledge the outage',
          'Tells others that you are dealing with it, and stops the reminders.',
          isUnhandled,
          () => acknowledgement(incident),
        ),
    ),
    state !== 'unreachable' &&
      snapshot !== baseline?.hash &&
      asking('Approve', 'Makes what the vendor serves now the baseline.', state !== 'trusted', () => approval(report)),
    ...incidents.map(
      (incident) =>
        incident.kind === 'drift' &&
        asking('Override', "Ignores the incident's findings until a day that you choose, in CI too.", false, () =>
          override(incident),
        ),
    ),
  ];
}

/** The one action that a target's state calls for, if any, and the others that this person may take. */
export function useActions(detail: InstanceDetail): { next: Action | undefined; others: Action[] } {
  const { id, report, source } = detail;
  const { decides, isAdmin } = useRights();
  const repairs = useReadyRepairs(detail, decides);
  const [location] = useLocation();
  if (!repairs) return { next: undefined, others: [] };
  const isLost = report?.state === 'unreachable';
  const offered: (Action | false | undefined)[] = [
    isLost &&
      isAdmin &&
      source.hasLogin && {
        name: 'Log in',
        does: "Opens the vendor's login.",
        isDue: true,
        control: () => <LogIn id={id} />,
      },
    report &&
      repairs.length > 0 &&
      asking(
        report.snapshot === report.baseline?.hash ? 'Accept the repair' : 'Accept and approve',
        'Writes the repaired mappings.',
        true,
        () => acceptingAll(report, repairs),
      ),
    report && reviewOf(report),
    ...(decides && report ? decisionsOn(detail, report) : []),
    decides && {
      name: 'Check now',
      does: 'Checks the vendor at once. An incident ends if its cause is gone.',
      isDue: isLost,
      control: (className) => <CheckNow id={id} className={className} />,
    },
    report?.state === 'trusted' &&
      report.notices.some(isOverdue) &&
      link('See the sunsets', 'Lists what the vendor is taking away.', true, route`/targets/${id}/sunsets`),
    isAdmin &&
      report?.kind === 'openapi' &&
      report.baseline &&
      link(
        'Probe its used operations',
        'Adds a target that calls the read operations that you use, to catch changes that the spec does not mention.',
        false,
        withQuery('/add', { probes: targetOf(id) }),
      ),
  ];
  const actions = offered.filter((action) => typeof action === 'object');
  const next = actions.find(({ isDue }) => isDue);
  // A link to the tab that is open would do nothing.
  return { next: next?.href === location ? undefined : next, others: actions.filter((action) => action !== next) };
}

export function MoreActions({ actions }: { actions: Action[] }) {
  return (
    actions.length > 0 && (
      <details className="more-actions">
        <summary>More</summary>
        <ul>
          {actions.map(({ name, does, control }) => (
            <li key={name}>
              {control()}
              <p className="quiet small">{does}</p>
            </li>
          ))}
        </ul>
      </details>
    )
  );
}
