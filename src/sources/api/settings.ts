import { z } from 'zod';
import { expression } from '../../mapping/settings.ts';
import type { Json } from '../../model/json.ts';
import { CONNECTION } from '../../net/connection-settings.ts';
import { SAFE_METHODS } from '../../net/request.ts';
import { httpUrl, numeric } from '../../net/settings.ts';

const count = (most: number) => numeric(z.number().int().positive().max(most));
const templates = z.record(z.string(), z.custom<Json>());
const name = z.string().regex(/^[A-Za-z_][\w-]*$/, 'is not a valid name: use letters, digits, "-" and "_"');

const REQUEST = {
  method: z
    .string()
    .regex(/^[A-Za-z]+$/, 'is not an HTTP method')
    .transform((method) => method.toUpperCase())
    .optional(),
  path: z.string().optional(),
  /** In place of `path`: an address that an earlier response gave. */
  url: z.string().optional(),
  query: templates.optional(),
  headers: templates.optional(),
  body: z.custom<Json>().optional(),
  bodyType: z.enum(['json', 'form', 'multipart', 'binary', 'text']).optional(),
  /** Statuses besides 2xx that are an answer and not a failure. */
  acceptStatus: z.array(count(599)).optional(),
};

const PAGES = {
  /** Where the records are in a body, when it has several lists. */
  items: z.string().optional(),
  /** A field that is false on the last page. */
  hasMore: z.string().optional(),
};
const PAGE_PARAMETER = { ...PAGES, param: z.string().min(1), in: z.enum(['query', 'body']).default('query') };

const paging = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('cursor'), ...PAGE_PARAMETER, next: z.string().min(1) }),
  z.strictObject({ type: z.literal('link'), ...PAGES, next: z.string().min(1).optional() }),
  z.strictObject({ type: z.literal('offset'), ...PAGE_PARAMETER, start: numeric(z.number().int()).default(0) }),
  z.strictObject({ type: z.literal('page'), ...PAGE_PARAMETER, start: numeric(z.number().int()).default(1) }),
]);

const CONTROL = {
  run_if: expression.optional(),
  delay_ms: numeric(z.number().min(0)).optional(),
  loop_on: expression.optional(),
};

const step = z.discriminatedUnion('type', [
  z.strictObject({
    type: z.literal('request'),
    name,
    ...CONTROL,
    ...REQUEST,
    paging: paging.optional(),
    recurse: z.strictObject({ on: expression, max_depth: count(100).default(5) }).optional(),
  }),
  z.strictObject({ type: z.literal('state'), name, ...CONTROL, value: expression }),
  z.strictObject({ type: z.literal('replace_data'), name: name.optional(), ...CONTROL, value: expression }),
]);

const probe = z
  .strictObject({
    ...REQUEST,
    routes: z.array(z.strictObject({ if: expression, ...REQUEST })).default([]),
    paging: paging.optional(),
    sample: count(100_000).default(100),
    download: z.boolean().default(false),
    before: z.array(step).default([]),
    after: z.array(step).default([]),
    allowWrites: z.boolean().default(false),
    /** False for a probe that only supplies a setup field's options. */
    watch: z.boolean().default(true),
    /** What a check gives `{{args.…}}`. A caller of the gateway gives its own. */
    args: templates.default({}),
    description: z.string().optional(),
    /** Whether the gateway offers it. Default: if it is watched. */
    tool: z.boolean().optional(),
    spec: z.strictObject({ target: z.string().min(1), operation: z.string().min(1) }).optional(),
  })
  .superRefine((settings, context) => {
    const requests = [
      { request: settings, path: [] },
      ...settings.routes.map((route, index) => ({ request: { ...settings, ...route }, path: ['routes', index] })),
      ...(['before', 'after'] as const).flatMap((key) =>
        settings[key].flatMap((each, index) => (each.type === 'request' ? { request: each, path: [key, index] } : [])),
      ),
    ];
    for (const { request, path } of requests) {
      const { method = 'GET' } = request;
      if (!SAFE_METHODS.has(method) && !settings.allowWrites) {
        const message = `is ${method}, which may write. If it is safe to send at every check, set "allowWrites: true" on the probe`;
        context.addIssue({ code: 'custom', path: [...path, 'method'], message });
      }
      const leavesItToRoutes = path.length === 0 && settings.routes.length > 0;
      if ((request.path ?? request.url) === undefined && !leavesItToRoutes)
        context.addIssue({ code: 'custom', path, message: 'needs a path' });
    }
  });

export const apiSettings = z.strictObject({
  type: z.literal('api'),
  baseUrl: httpUrl,
  ...CONNECTION,
  probes: z
    .record(name, probe)
    .refine((probes) => Object.values(probes).some(({ watch }) => watch), 'needs at least one probe that is watched'),
});

export type ApiSettings = z.output<typeof apiSettings>;
export type Probe = z.output<typeof probe>;
export type ProbeStep = z.output<typeof step>;
export type Paging = z.output<typeof paging>;
export type RequestSettings = z.output<z.ZodObject<typeof REQUEST>>;
