import { useRead } from '../../api/queries.ts';
import { CopyButton } from '../../parts/actions.tsx';
import { Page } from '../../parts/page.tsx';
import { type Deadlines, Timeline } from './timeline.tsx';

export function Sunsets() {
  const { data } = useRead<Deadlines>('sunsets');
  return (
    <Page
      title="Sunsets"
      lead="What vendors have said they will take away, soonest first."
      actions={data && <CopyButton text={data.calendar}>Copy the calendar link</CopyButton>}
    >
      <Timeline />
    </Page>
  );
}
