import { useQuery } from '@tanstack/react-query';
import { Redirect } from 'wouter';
import { call, route } from '../../api/client.ts';
import { ActionButton } from '../../parts/actions.tsx';
import { Loaded } from '../../parts/loaded.tsx';
import { Page } from '../../parts/page.tsx';

export function LogIn({ id }: { id: string }) {
  const work = async () => {
    const { url } = await call<{ url: string }>('POST', route`targets/${id}/login`);
    if (!/^https?:\/\//i.test(url)) throw new Error("the vendor's login is not a web address");
    location.assign(url);
    return "Opening the vendor's login";
  };
  return (
    <ActionButton className="primary" work={work}>
      Log in
    </ActionButton>
  );
}

/** Where a vendor's login comes back to. Its answer can be used once, so it is never sent again. */
export function LoginReturn() {
  const query = useQuery({
    queryKey: [{ login: location.search }],
    queryFn: () => call<{ id: string }>('POST', 'logins', { query: location.search }),
    staleTime: Infinity,
  });
  return (
    <Page title="Logging in" trail={[['/', 'Overview']]}>
      <Loaded query={query}>{({ id }) => <Redirect to={route`/targets/${id}`} replace />}</Loaded>
    </Page>
  );
}
