import { routingInWords } from '../../../../src/text/routing.ts';
import { call, route } from '../../api/client.ts';
import { useRead } from '../../api/queries.ts';
import { useRights } from '../../api/session.ts';
import { ActionButton, AskingButton, type Question } from '../../parts/actions.tsx';
import { Badge } from '../../parts/badge.tsx';
import { sentence } from '../../parts/callout.tsx';
import { Empty, Loaded } from '../../parts/loaded.tsx';
import { Table } from '../../parts/table.tsx';
import { ChannelFields, type Routing, RoutingFields, routingIn, settingsIn } from './channel-form.tsx';

interface Channel extends Routing {
  id: string;
  type?: string;
  problem?: string;
}

export const useChannels = () => useRead<{ channels: Channel[] }>('channels');

async function sendTest(id: string): Promise<string> {
  const { error } = await call<{ error?: string }>('POST', route`channels/${id}/test`);
  if (error) throw new Error(`${id} did not take the test alert: ${error}`);
  return `${id} took the test alert`;
}

async function change(path: string, body: unknown, done: string): Promise<string> {
  const { notes } = await call<{ notes: string[] }>('POST', path, body);
  return notes.length === 0 ? done : [done, ...notes].map(sentence).join(' ');
}

const adding = (): Question => ({
  title: 'Add an alert channel',
  confirm: 'Test and add',
  body: <ChannelFields />,
  work: (entered) =>
    change(
      'channels',
      { name: entered('name'), settings: settingsIn(entered) },
      'Added the channel, and sent it a test alert',
    ),
});

const routing = ({ id, minSeverity, tags, events }: Channel): Question => ({
  title: `Which alerts does ${id} get?`,
  confirm: 'Save',
  body: <RoutingFields minSeverity={minSeverity} tags={tags} events={events} />,
  work: (entered) => change(route`channels/${id}/route`, routingIn(entered), `Changed which alerts ${id} gets`),
});

const removing = ({ id }: Channel): Question => ({
  title: `Remove ${id}?`,
  confirm: 'Remove the channel',
  isDestructive: true,
  body: <p>It gets no more alerts, not even those that are waiting for another try.</p>,
  work: () => call('DELETE', route`channels/${id}`).then(() => `Removed ${id}`),
});

export function AddChannel({ className }: { className?: string | undefined }) {
  return (
    <AskingButton className={className} ask={adding}>
      Add a channel
    </AskingButton>
  );
}

function ChannelActions({ channel }: { channel: Channel }) {
  const { id, problem } = channel;
  return (
    <span className="actions">
      <ActionButton className="small" work={() => sendTest(id)}>
        Send a test
      </ActionButton>
      {/* The routing of a channel that is held back is not known, and saving the form would overwrite it. */}
      {problem === undefined && (
        <AskingButton className="small" label={`Route ${id}`} ask={() => routing(channel)}>
          Route
        </AskingButton>
      )}
      <AskingButton className="small" label={`Remove ${id}`} ask={() => removing(channel)}>
        Remove
      </AskingButton>
    </span>
  );
}

export function Channels() {
  const { isAdmin } = useRights();
  return (
    <Loaded query={useChannels()}>
      {({ channels }) =>
        channels.length === 0 ? (
          <Empty icon="bell" title="Nobody is alerted">
            {isAdmin ? 'Add' : 'An admin can add'} a channel for Slack, Discord, Teams, PagerDuty, email or a webhook of
            your own.
          </Empty>
        ) : (
          <Table
            label="Channels"
            rows={channels}
            keyOf={({ id }) => id}
            columns={[
              ['Channel', ({ id }) => <b>{id}</b>],
              ['Type', ({ type }) => type ?? <Badge tone="warning" icon="warning" label="Held back" />],
              ['Gets', (channel) => channel.problem ?? routingInWords(channel), 'wide'],
              isAdmin && ['Actions', (channel) => <ChannelActions channel={channel} />, 'act'],
            ]}
          />
        )
      }
    </Loaded>
  );
}
