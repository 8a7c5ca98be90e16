export const GATEWAY_MODES = ['enforce', 'observe'] as const;
export type GatewayMode = (typeof GATEWAY_MODES)[number];

/** What `enforce` does with a definition. One that is `pinned` has changed, and is served as it was approved. */
export const TREATMENTS = ['served', 'pinned', 'withheld', 'hidden'] as const;

export interface Verdict {
  name: string;
  treatment: (typeof TREATMENTS)[number];
  /** The rules of the findings behind it. */
  rules: string[];
}

/** Results of one tool that did not fit what was approved. */
export interface Contradiction {
  tool: string;
  fault: string;
  count: number;
  lastAt: string;
}

export interface GatewayState {
  /** Absent until a client has come. */
  verifiedAt?: string | undefined;
  tools: Verdict[];
  contradictions: Contradiction[];
}
