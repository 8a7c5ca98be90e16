import type { Digest } from './digest.ts';

/** `mostBytes` is for a format whose limit depends on where it goes. */
export type Render = (digest: Digest, options: { mostBytes?: number | undefined }) => string;

/** The formats of `check` and `diff` besides text and JSON, which every command has. */
export const RENDERERS = {
  markdown: async () => (await import('./markdown/index.ts')).render,
  junit: async () => (await import('./junit/index.ts')).render,
  sarif: async () => (await import('./sarif/index.ts')).render,
  github: async () => (await import('./github/index.ts')).render,
  html: async () => (await import('./html/index.ts')).render,
} satisfies Record<string, () => Promise<Render>>;

export type Format = 'text' | 'json' | keyof typeof RENDERERS;

export const FORMATS: readonly string[] = ['text', 'json', ...Object.keys(RENDERERS)];

export const isFormat = (name: string): name is Format => FORMATS.includes(name);
