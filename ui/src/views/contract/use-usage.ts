import { useQuery } from '@tanstack/react-query';
import { useEffect } from 'react';
import { call, route } from '../../api/client.ts';
import type { InstanceUsage } from './ticks.ts';

/** Each request searches the code anew, so this is read again only after a check, and not at every event. */
export function useUsage(id: string, enabled: boolean, checkedAt: string | undefined) {
  const query = useQuery({
    queryKey: [{ usageOf: id }],
    queryFn: () => call<InstanceUsage>('GET', route`targets/${id}/usage`),
    enabled,
  });
  const { refetch } = query;
  useEffect(() => {
    if (enabled && checkedAt) void refetch({ cancelRefetch: false });
  }, [enabled, checkedAt, refetch]);
  return query;
}
