import { useMutation, useQuery, useQueryClient } from '@tanstack/react-query';
import type { Incident } from '../../src/model/incident.ts';
import type { InstanceDetail, InstanceStatus } from '../../src/model/status.ts';

const REFRESH_MS = 2000;

export class SignedOutError extends Error {}

async function call<T>(path: string, method = 'GET'): Promise<T> {
  const response = await fetch(`/api/v1/${path}`, { method });
  if (response.status === 401) throw new SignedOutError();
  if (response.ok) return response.json();
  const body: { error: { message: string } } = await response.json();
  throw new Error(body.error.message);
}

const targetPath = (id: string) => `targets/${encodeURIComponent(id)}`;

export function useTargets() {
  return useQuery({
    queryKey: ['targets'],
    queryFn: async () => (await call<{ targets: InstanceStatus[] }>('targets')).targets,
    refetchInterval: ({ state }) => (state.error instanceof SignedOutError ? false : REFRESH_MS),
    retry: false,
  });
}

/** Findings can be many, so they are fetched again only after another check. */
export function useTarget({ id, lastCheck }: InstanceStatus) {
  return useQuery({
    queryKey: ['target', id, lastCheck?.checkedAt],
    queryFn: () => call<InstanceDetail>(targetPath(id)),
    placeholderData: (previous) => previous,
    gcTime: 0,
  });
}

export function useCheckNow(id: string) {
  const client = useQueryClient();
  return useMutation({
    mutationFn: () => call(`${targetPath(id)}/check`, 'POST'),
    onSuccess: () => client.invalidateQueries({ queryKey: ['targets'] }),
  });
}

const incidentPath = (id: string) => `incidents/${encodeURIComponent(id)}`;

export function useIncident(id: string) {
  return useQuery({
    queryKey: ['incident', id],
    queryFn: () => call<Incident>(incidentPath(id)),
    refetchInterval: REFRESH_MS,
    retry: false,
  });
}

export function useAcknowledge(id: string) {
  const client = useQueryClient();
  return useMutation({
    mutationFn: () => call<Incident>(`${incidentPath(id)}/acknowledge`, 'POST'),
    onSuccess: (incident) => client.setQueryData(['incident', id], incident),
  });
}
