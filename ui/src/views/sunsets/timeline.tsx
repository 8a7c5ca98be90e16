import { Link } from 'wouter';
import { groupBy } from '../../../../src/collections/maps.ts';
import type { Deadline } from '../../../../src/model/notice.ts';
import { visible } from '../../../../src/text/visible.ts';
import { call, route, withQuery } from '../../api/client.ts';
import { useRead } from '../../api/queries.ts';
import { useRights } from '../../api/session.ts';
import { AskingButton, type Question } from '../../parts/actions.tsx';
import { Badge } from '../../parts/badge.tsx';
import { daysUntil, urgencyOf } from '../../parts/countdown.tsx';
import { ReasonField, UntilField } from '../../parts/field.tsx';
import { Gradually } from '../../parts/gradually.tsx';
import { Empty, Loaded } from '../../parts/loaded.tsx';
import { useFilters } from '../../parts/search.tsx';
import { dayText } from '../../parts/time.tsx';
import { UsedAt } from '../../parts/used-at.tsx';
import { Message, Subject, VendorLink } from '../../parts/vendor-text.tsx';
import { count, counted } from '../../parts/words.ts';

export interface Deadlines {
  sunsets: Deadline[];
  calendar: string;
}

const FIRST_SHOWN = 50;
const MONTH = new Intl.DateTimeFormat('en', { month: 'long', year: 'numeric', timeZone: 'UTC' });
const ORIGINS = { response: 'A response', contract: 'The contract', feed: 'The changelog', traffic: 'Your traffic' };

function periodOf({ sunsetAt }: Deadline): string {
  if (!sunsetAt) return 'No date announced';
  return daysUntil(sunsetAt) > 0 ? MONTH.format(new Date(sunsetAt)) : 'Past their date';
}

function Countdown({ sunsetAt }: Pick<Deadline, 'sunsetAt'>) {
  if (!sunsetAt)
    return (
      <p className="countdown">
        <b>?</b> no date
      </p>
    );
  const days = daysUntil(sunsetAt);
  const unit = Math.abs(days) === 1 ? 'day' : 'days';
  return (
    <p className="countdown">
      <b>{count(Math.abs(days))}</b> {unit} {days > 0 ? 'left' : 'ago'}
    </p>
  );
}

function Snooze({ deadline: { id, message, instances, target } }: { deadline: Deadline }) {
  const holder = instances.length === 1 ? (instances[0] ?? target) : target;
  const ask = (): Question => ({
    title: 'Snooze this notice',
    confirm: 'Snooze',
    body: (
      <>
        <p>
          <Message text={message} />
        </p>
        <p className="quiet">Until then it raises no alert for {holder}, and does not fail CI.</p>
        <ReasonField />
        <UntilField />
      </>
    ),
    work: (entered) =>
      call('POST', route`targets/${holder}/snooze`, {
        notice: id,
        reason: entered('reason'),
        until: entered('until'),
      }).then(() => `Snoozed until ${entered('until')}`),
  });
  return (
    <AskingButton className="small plain" ask={ask}>
      Snooze…
    </AskingButton>
  );
}

function Entry({ deadline }: { deadline: Deadline }) {
  const { decides } = useRights();
  const {
    message,
    sunsetAt,
    instances,
    mappings,
    used,
    snoozed,
    successor,
    links,
    evidence,
    subjectCount,
    subjects,
    target,
  } = deadline;
  const [first = target] = instances;
  return (
    <li className={sunsetAt && used && !snoozed ? urgencyOf(daysUntil(sunsetAt)) : 'neutral'}>
      <Countdown sunsetAt={sunsetAt} />
      <div className="card padded stack tight">
        <div className="finding-head">
          <div>
            <p>
              <Message text={message} />
            </p>
            <p className="quiet small">
              <Link href={route`/targets/${first}`}>{first}</Link>
              {instances.length > 1 && ` and ${counted(instances.length - 1, 'other instance')}`}
              {mappings.length > 0 && ` · read by the mapping${mappings.length > 1 ? 's' : ''} ${mappings.join(', ')}`}
            </p>
          </div>
          {!used && <Badge tone="neutral" label="Not known to be used" />}
          {decides && used && !snoozed && <Snooze deadline={deadline} />}
        </div>
        <UsedAt places={deadline.usedAt} />
        {snoozed && (
          <p className="small">
            <Badge tone="neutral" icon="clock" label={`Snoozed until ${dayText(snoozed.until)}`} />{' '}
            <q>{snoozed.reason}</q>
          </p>
        )}
        {successor && (
          <p className="small">
            Its successor: <VendorLink url={successor} />
          </p>
        )}
        <details className="small">
          <summary>How we know{subjectCount > 1 && `, and its ${count(subjectCount)} subjects`}</summary>
          <ul className="names">
            {evidence.map(({ origin, text }, position) => (
              <li key={position}>
                {ORIGINS[origin]}: <code>{visible(text)}</code>
              </li>
            ))}
            {links.map((url) => (
              <li key={url}>
                <VendorLink url={url} />
              </li>
            ))}
            {subjectCount > 1 &&
              subjects.map((name) => (
                <li key={name}>
                  <Subject name={name} />
                </li>
              ))}
          </ul>
        </details>
      </div>
    </li>
  );
}

/** Of one instance, or of all. */
export function Timeline({ of }: { of?: string }) {
  const query = useRead<Deadlines>(withQuery('sunsets', { target: of }));
  const [filter, change] = useFilters();
  return (
    <Loaded query={query}>
      {({ sunsets }) => {
        if (sunsets.length === 0)
          return (
            <Empty icon="sunset" title="No deprecation has been announced">
              driftmend reads response headers, contracts and changelogs for them at every check.
            </Empty>
          );
        const used = sunsets.filter((each) => each.used);
        const showsAll = filter('all') !== undefined || used.length === 0;
        return (
          <>
            {used.length > 0 && used.length < sunsets.length && (
              <fieldset className="chips">
                <legend className="unseen">Which</legend>
                <button type="button" aria-pressed={!showsAll} onClick={() => change({ all: undefined })}>
                  What you use <b>{count(used.length)}</b>
                </button>
                <button type="button" aria-pressed={showsAll} onClick={() => change({ all: 'yes' })}>
                  All <b>{count(sunsets.length)}</b>
                </button>
              </fieldset>
            )}
            {used.length === 0 && <p className="quiet">None of these is known to be used, so all are shown.</p>}
            <Gradually items={showsAll ? sunsets : used} first={FIRST_SHOWN}>
              {(shown) => (
                <div className="timeline">
                  {groupBy(shown, periodOf).map((period) => {
                    const title = period[0] && periodOf(period[0]);
                    return (
                      <section key={title}>
                        <h2 className="eyebrow">{title}</h2>
                        <ol>
                          {period.map((deadline) => (
                            <Entry key={`${deadline.target} ${deadline.id} ${deadline.sunsetAt}`} deadline={deadline} />
                          ))}
                        </ol>
                      </section>
                    );
                  })}
                </div>
              )}
            </Gradually>
          </>
        );
      }}
    </Loaded>
  );
}
