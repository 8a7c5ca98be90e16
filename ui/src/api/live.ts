import { useEffect, useState } from 'react';
import { BASE, route } from './client.ts';
import { refresh } from './queries.ts';

const GATHER_MS = 500;
const RECONNECT_MS = 3000;

/** The starts of the paths that each event can change. An event that names an instance also changes that one's. */
const AFFECTED: Record<string, string[]> = {
  check: ['overview', 'proposals', 'sunsets', 'status'],
  incident: ['overview', 'incidents', 'audit'],
  delivery: ['deliveries'],
  proposal: ['proposals', 'audit'],
  gateway: [],
  config: [''],
};

/** Follows the daemon's events while the page is in view. Gives false while the daemon cannot be heard. */
export function useLiveUpdates(): boolean {
  const [isHeard, setHeard] = useState(true);
  useEffect(() => {
    const changed = new Set<string>();
    let source: EventSource | undefined;
    let retry: number | undefined;
    let isRefreshing = false;

    // Thousands of checks a minute become one round of requests at a time.
    const flush = async () => {
      if (isRefreshing) return;
      isRefreshing = true;
      while (changed.size > 0) {
        await new Promise((resolve) => setTimeout(resolve, GATHER_MS));
        const [starts, started] = [[...changed], Date.now()];
        changed.clear();
        await refresh((path) => starts.some((start) => `${path}/`.startsWith(start)));
        await new Promise((resolve) => setTimeout(resolve, 2 * (Date.now() - started)));
      }
      isRefreshing = false;
    };
    const note = (starts: string[]) => {
      for (const start of starts) changed.add(start);
      void flush();
    };
    const close = () => {
      clearTimeout(retry);
      source?.close();
    };
    // A browser has only a few connections to one host, so a tab in the background gives up its own.
    const connect = () => {
      close();
      if (document.hidden) return;
      source = new EventSource(`${BASE}/api/v1/events`);
      source.addEventListener('open', () => {
        setHeard(true);
        note(['']);
      });
      source.addEventListener('error', () => {
        close();
        setHeard(false);
        note(['status']);
        retry = window.setTimeout(connect, RECONNECT_MS);
      });
      for (const [type, starts] of Object.entries(AFFECTED)) {
        source.addEventListener(type, ({ data }: MessageEvent<string>) => {
          const { target }: { target?: string } = JSON.parse(data);
          note(target === undefined ? starts : [...starts, route`targets/${target}/`]);
        });
      }
    };
    connect();
    document.addEventListener('visibilitychange', connect);
    return () => {
      close();
      document.removeEventListener('visibilitychange', connect);
    };
  }, []);
  return isHeard;
}
