import {
  keepPreviousData,
  MutationCache,
  QueryCache,
  QueryClient,
  useInfiniteQuery,
  useMutation,
  useQuery,
} from '@tanstack/react-query';
import { call, hasCode, withQuery } from './client.ts';

const PAGE_SIZE = 50;
const FIXED = 'fixed';

/** A token that has run out brings back the sign-in, whichever request noticed. */
function noticeSignOut(error: Error): void {
  if (hasCode(error, 'unauthorized') && queryClient.getQueryState(['status'])?.status === 'success')
    void queryClient.resetQueries({ queryKey: ['status'] });
}

/** The daemon is often on this machine, so a browser that is offline still asks it. */
export const queryClient: QueryClient = new QueryClient({
  queryCache: new QueryCache({ onError: noticeSignOut }),
  mutationCache: new MutationCache({ onError: noticeSignOut }),
  defaultOptions: {
    queries: { retry: false, refetchOnWindowFocus: false, networkMode: 'always', gcTime: 60_000 },
    mutations: { networkMode: 'always' },
  },
});

/** Reads again whatever is shown and can change, or only the paths that `matches` picks. */
export function refresh(matches: (path: string) => boolean = () => true, interrupts = true): Promise<void> {
  return queryClient.invalidateQueries(
    { predicate: ({ queryKey: [path] }) => typeof path === 'string' && path !== FIXED && matches(path) },
    { cancelRefetch: interrupts },
  );
}

export function useRead<T>(path: string, { keepsPrevious = false, enabled = true } = {}) {
  return useQuery({
    queryKey: [path],
    queryFn: () => call<T>('GET', path),
    enabled,
    ...(keepsPrevious && { placeholderData: keepPreviousData }),
  });
}

/** An answer that is costly, and holds for as long as `version` does. With a body, it is asked for by POST. */
export function useFixed<T>(
  path: string,
  version: unknown,
  { body, enabled = true }: { body?: unknown; enabled?: boolean } = {},
) {
  return useQuery({
    queryKey: [FIXED, path, version, body],
    queryFn: () => call<T>(body === undefined ? 'GET' : 'POST', path, body),
    enabled,
    staleTime: Infinity,
    // A body may hold what was typed as a secret.
    ...(body !== undefined && { gcTime: 0, placeholderData: keepPreviousData }),
  });
}

export function usePages<Page extends { nextCursor?: string }>(
  path: string,
  query: Record<string, string | undefined> = {},
) {
  return useInfiniteQuery({
    queryKey: [path, query],
    queryFn: ({ pageParam }) => call<Page>('GET', withQuery(path, { ...query, limit: PAGE_SIZE, cursor: pageParam })),
    initialPageParam: '',
    getNextPageParam: (last) => last.nextCursor,
  });
}

/** Work that changes something. It counts as under way until the page shows the result. */
export function useAction<Input, Output>(work: (input: Input) => Promise<Output>) {
  return useMutation({ mutationFn: work, onSettled: () => refresh(), gcTime: 0 });
}
