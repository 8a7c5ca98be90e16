/** What a client can offer to an MCP server. Some servers list a tool only to clients that offer what it needs. */
export const CLIENT_CAPABILITIES = ['elicitation', 'roots', 'sampling'] as const;
export type ClientCapability = (typeof CLIENT_CAPABILITIES)[number];

/** The request with which a server makes use of each capability. */
export const CLIENT_METHODS: Record<ClientCapability, string> = {
  elicitation: 'elicitation/create',
  roots: 'roots/list',
  sampling: 'sampling/createMessage',
};

/** From this version on, the protocol has no sessions, and a tool's output may be any JSON value. */
export const STATELESS_VERSION = '2026-07-28';

export const isStatelessVersion = (version: unknown): boolean =>
  typeof version === 'string' && version >= STATELESS_VERSION;
