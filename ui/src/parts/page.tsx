import type { ReactNode } from 'react';
import { Link } from 'wouter';

interface PageProps {
  title: string;
  /** In place of the title, on the page itself. */
  heading?: ReactNode;
  trail?: [href: string, label: string][];
  lead?: ReactNode;
  actions?: ReactNode;
  children: ReactNode;
}

export function Page({ title, heading = title, trail, lead, actions, children }: PageProps) {
  return (
    <>
      <title>{`${title} · driftmend`}</title>
      <div className="page-head">
        <div>
          {trail && (
            <nav aria-label="Breadcrumb" className="trail">
              {trail.map(([href, label]) => (
                <Link key={href} href={href}>
                  {label}
                </Link>
              ))}
            </nav>
          )}
          <h1>{heading}</h1>
          {lead && <div className="quiet">{lead}</div>}
        </div>
        {actions && <div className="actions">{actions}</div>}
      </div>
      {children}
    </>
  );
}
