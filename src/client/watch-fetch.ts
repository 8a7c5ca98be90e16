import { type Call, scrubbedCall } from '../lifecycle/calls.ts';

export interface WatchFetchOptions {
  /** The daemon's address, such as `http://127.0.0.1:7420`. */
  daemon: string;
  token: string;
  /** The instance that the calls belong to. A function can choose by URL; calls for which it gives nothing are not reported. */
  target: string | ((url: URL) => string | undefined);
  /** Further response headers to report, for signals of your own. */
  headers?: readonly string[];
  /** The `fetch` to wrap. Default: the global one. */
  fetch?: typeof fetch;
  /** Hears of reports that failed. They are dropped. */
  onError?: (error: unknown) => void;
}

export type WatchedFetch = typeof fetch & {
  /** Reports what is waiting. A short-lived process awaits this before it ends. Never rejects. */
  flush(): Promise<void>;
};

const FLUSH_MS = 5000;
const REPORT_TIMEOUT_MS = 5000;
const BATCH = 500;
/** While the daemon is slow, further calls go unreported instead of filling memory. */
const MOST_WAITING = 5000;

/**
 * Wraps `fetch` so that a driftmend daemon learns which endpoints you call, and the deprecation headers that they
 * send. Your requests are never delayed or failed, and no body or credential is reported.
 */
export function watchFetch(options: WatchFetchOptions): WatchedFetch {
  const send = options.fetch ?? globalThis.fetch;
  const waiting = new Map<string, Call[]>();
  let count = 0;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let reporting = Promise.resolve();

  const complain = (error: unknown) => {
    try {
      options.onError?.(error);
    } catch {
      // Not even the caller's own handler may fail their request.
    }
  };

  const report = async () => {
    const batches = [...waiting];
    waiting.clear();
    count = 0;
    for (const [target, calls] of batches) {
      const response = await send(
        `${options.daemon.replace(/\/$/, '')}/api/v1/targets/${encodeURIComponent(target)}/traffic`,
        {
          method: 'POST',
          headers: { authorization: `Bearer ${options.token}`, 'content-type': 'application/json' },
          body: JSON.stringify({ calls }),
          signal: AbortSignal.timeout(REPORT_TIMEOUT_MS),
        },
      );
      await response.body?.cancel();
      if (!response.ok) complain(new Error(`driftmend answered ${response.status} to the calls of ${target}`));
    }
  };

  const flush = () => {
    clearTimeout(timer);
    timer = undefined;
    reporting = reporting.then(report).catch(complain);
    return reporting;
  };

  const note = ([input, init]: Parameters<typeof fetch>, { status, headers }: Response) => {
    const request = typeof input === 'object' && 'url' in input ? input : undefined;
    const url = new URL(typeof input === 'object' && 'url' in input ? input.url : input);
    const target = typeof options.target === 'string' ? options.target : options.target(url);
    if (target === undefined || count >= MOST_WAITING || !url.protocol.startsWith('http')) return;
    const method = init?.method ?? request?.method ?? 'GET';
    const requestHeaders = new Headers(init?.headers ?? request?.headers);
    const calls = waiting.get(target) ?? [];
    waiting.set(target, calls);
    calls.push({
      ...scrubbedCall({ method, url: url.href, status, requestHeaders, responseHeaders: headers }, options.headers),
      at: new Date().toISOString(),
    });
    count += 1;
    if (count === BATCH) void flush();
    // The wait for a report must not keep a process alive.
    timer ??= setTimeout(() => void flush(), FLUSH_MS).unref();
  };

  const watched: typeof fetch = (...call) => {
    const answer = send(...call);
    // The caller gets the very promise that `fetch` gave, and handles its failure.
    answer
      .then(
        (response) => note(call, response),
        () => {},
      )
      .catch(complain);
    return answer;
  };
  return Object.assign(watched, { flush });
}
