import { Component, lazy, type ReactNode, Suspense } from 'react';
import { Link, Route, Switch, useLocation } from 'wouter';
import { targetOf } from '../../../src/model/instance.ts';
import { useRights } from '../api/session.ts';
import { Callout } from '../parts/callout.tsx';
import { Empty, Loading } from '../parts/loaded.tsx';
import { Page } from '../parts/page.tsx';
import { Alerts } from '../views/alerts/alerts.tsx';
import { Audit } from '../views/audit.tsx';
import { Incidents, LinkedIncident } from '../views/incidents.tsx';
import { MappingEditor } from '../views/mapping/editor.tsx';
import { Overview } from '../views/overview/overview.tsx';
import { Repairs } from '../views/repairs.tsx';
import { AccountForm } from '../views/settings/account-form.tsx';
import { AddTarget } from '../views/settings/add-target.tsx';
import { ImportServers } from '../views/settings/import-servers.tsx';
import { LoginReturn } from '../views/settings/login.tsx';
import { Sunsets } from '../views/sunsets/sunsets.tsx';
import { Target } from '../views/target/target.tsx';
import { Tokens } from '../views/tokens.tsx';
import { useFreshStart, useKeptFocus } from './focus.ts';

/** It brings a YAML parser, which nobody who answers an alert should wait for. */
const TargetEditor = lazy(() => import('../views/settings/target-editor.tsx'));

function DeadEnd({ title, children }: { title: string; children: string }) {
  return (
    <Page title={title}>
      <Empty icon="question" title={children}>
        <Link href="/">Go to the overview</Link>
      </Empty>
    </Page>
  );
}

/** React offers no hook for this. */
class Crash extends Component<{ path: string; children: ReactNode }, { path?: string; error?: Error }> {
  override state: { path?: string; error?: Error } = {};

  static getDerivedStateFromError = (error: Error) => ({ error });
  static getDerivedStateFromProps = ({ path }: { path: string }, state: { path?: string }) =>
    path === state.path ? null : { path, error: undefined };

  override render() {
    const { error } = this.state;
    if (!error) return this.props.children;
    return (
      <Callout tone="danger" title="This view failed. Load the page again" isAlert>
        {error.message}
      </Callout>
    );
  }
}

export function Routes() {
  const [path] = useLocation();
  const { isAdmin } = useRights();
  useFreshStart(path);
  useKeptFocus();
  const forAdmins = (view: ReactNode) =>
    isAdmin ? view : <DeadEnd title="For admins">This needs a token with the admin role</DeadEnd>;
  return (
    <Crash path={path}>
      <Suspense fallback={<Loading />}>
        <Switch>
          <Route path="/" component={Overview} />
          <Route path="/add">{forAdmins(<AddTarget />)}</Route>
          <Route path="/add/form">{forAdmins(<TargetEditor />)}</Route>
          <Route path="/import">{forAdmins(<ImportServers />)}</Route>
          <Route path="/login">{forAdmins(<LoginReturn />)}</Route>
          <Route path="/targets/:id/edit">
            {({ id }) =>
              forAdmins(
                id.includes('+') ? <AccountForm key={id} of={id} /> : <TargetEditor key={id} name={targetOf(id)} />,
              )
            }
          </Route>
          <Route path="/targets/:id/write-mapping">
            {({ id }) => forAdmins(<MappingEditor key={id} id={decodeURIComponent(id)} />)}
          </Route>
          <Route path="/targets/:id/add-account">{({ id }) => forAdmins(<AccountForm key={id} of={id} />)}</Route>
          <Route<{ id: string; tab?: string; name?: string }> path="/targets/:id/:tab?/:name?">
            {({ id, tab, name }) => <Target key={id} id={decodeURIComponent(id)} tab={tab} name={name} />}
          </Route>
          <Route path="/repairs" component={Repairs} />
          <Route path="/sunsets" component={Sunsets} />
          <Route path="/incidents" component={Incidents} />
          <Route path="/incidents/:id">{({ id }) => <LinkedIncident id={id} />}</Route>
          <Route path="/alerts" component={Alerts} />
          <Route path="/audit" component={Audit} />
          <Route path="/tokens">{forAdmins(<Tokens />)}</Route>
          <Route>
            <DeadEnd title="Not found">There is no such page</DeadEnd>
          </Route>
        </Switch>
      </Suspense>
    </Crash>
  );
}
