import Fastify from 'fastify';
import type { Alert } from '../../alerts/channel.ts';
import { type Release, shipmentsOf, specOf } from './courier.ts';

export interface Vendor {
  url: string;
  shipRelease(): void;
  close(): Promise<void>;
}

/** A REST API and its spec on loopback. It also receives the alerts, in place of the team's pager. */
export async function startVendor(onAlert: (alert: Alert) => void): Promise<Vendor> {
  let release: Release = 1;
  const server = Fastify({ forceCloseConnections: true });
  server.get('/openapi.json', () => specOf(release));
  server.get('/v1/shipments', () => shipmentsOf(release));
  server.post<{ Body: Alert }>('/pager', ({ body }, reply) => {
    onAlert(body);
    return reply.code(204).send();
  });
  return {
    url: await server.listen({ host: '127.0.0.1', port: 0 }),
    shipRelease: () => {
      release = 2;
    },
    close: () => server.close(),
  };
}
