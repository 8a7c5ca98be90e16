import { pause } from '../../concurrency/deadline.ts';
import { InputError } from '../../model/errors.ts';
import { asObject, type Json, type JsonObject, setOwn } from '../../model/json.ts';
import type { Connection } from '../../net/connection.ts';
import { fillValue } from '../../text/placeholders.ts';
import type { CaptureContext } from '../source.ts';
import { Exchanges } from './exchange.ts';
import { type Bookmark, type PagedReply, readPages } from './paging.ts';
import { fillRequest } from './requests.ts';
import type { Paging, Probe, ProbeStep, RequestSettings } from './settings.ts';

type Evaluate = CaptureContext['evaluate'];

/** A JSONata sequence of one is the item itself, and one of none is nothing. */
const asList = (value: Json | undefined): Json[] =>
  value === undefined || value === null ? [] : Array.isArray(value) ? value : [value];

/** JSONata's own idea of truth, in which an empty list is false. */
const holds = async (evaluate: Evaluate, condition: string, input: Json) =>
  (await evaluate(`$boolean((${condition}\n))`, input)) === true;

export const exampleArgs = ({ args }: Probe, context: JsonObject): JsonObject =>
  asObject(fillValue(args, { values: { context } }));

export const labelOf = (step: ProbeStep, phase: string, index: number): string => step.name ?? `${phase}[${index}]`;

/** The main request: the probe's own settings, under those of the first route whose condition holds. */
export async function chooseRoute(probe: Probe, input: Json, evaluate: Evaluate): Promise<RequestSettings> {
  for (const route of probe.routes) if (await holds(evaluate, route.if, input)) return { ...probe, ...route };
  if ((probe.path ?? probe.url) === undefined)
    throw new InputError('no route applies, and the probe has no path of its own');
  return probe;
}

/** What a caller of the gateway asks of a probe, in place of what a check does. */
export interface Invocation {
  args: JsonObject;
  limit?: number | undefined;
  from?: Bookmark | undefined;
}

/** One run of a probe: its steps before, its main request, and its steps after. */
export class ProbeRun {
  readonly #name: string;
  readonly #probe: Probe;
  readonly #base: URL;
  readonly #context: CaptureContext;
  readonly #exchanges: Exchanges;
  readonly #state: JsonObject = {};
  readonly #invocation: Invocation;
  #data: Json | undefined;

  constructor(name: string, probe: Probe, connection: Connection, context: CaptureContext, invocation?: Invocation) {
    this.#invocation = invocation ?? { args: exampleArgs(probe, context.values) };
    this.#name = name;
    this.#probe = probe;
    this.#base = connection.home;
    this.#context = context;
    this.#exchanges = new Exchanges(name, connection, context);
  }

  /** The main reply as it came, and the data as the steps left it. */
  async run(): Promise<{ reply: PagedReply; data: Json | undefined }> {
    const { before, after, paging, download } = this.#probe;
    await this.#runSteps(before, 'before');
    const reply = await this.#named(this.#name, `probe ${this.#name}`, async (step) => {
      const route = await chooseRoute(this.#probe, this.#scope(), this.#context.evaluate);
      return this.#fetch(step, route, paging, this.#scope(), { ...this.#invocation, isDownload: download });
    });
    this.#data = reply.body;
    await this.#runSteps(after, 'after');
    return { reply, data: this.#data };
  }

  #scope(more: JsonObject = {}): JsonObject {
    return {
      context: this.#context.values,
      args: this.#invocation.args,
      state: this.#state,
      ...(this.#data !== undefined && { data: this.#data }),
      ...more,
    };
  }

  async #named<T>(step: string, where: string, work: (step: string) => Promise<T>): Promise<T> {
    try {
      return await work(step);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${where}: ${error.message}`, { cause: error }) : error;
    }
  }

  #fetch(
    step: string,
    settings: RequestSettings,
    paging: Paging | undefined,
    values: JsonObject,
    { isDownload = false, limit = this.#probe.sample, from }: Omit<Invocation, 'args'> & { isDownload?: boolean } = {},
  ): Promise<PagedReply> {
    const request = fillRequest(settings, this.#base, { values });
    if (!paging) return this.#exchanges.send(step, request, isDownload);
    return readPages(paging, request, limit, (page) => this.#exchanges.send(step, page), from);
  }

  async #runSteps(steps: readonly ProbeStep[], phase: string): Promise<void> {
    for (const [index, step] of steps.entries()) {
      const label = labelOf(step, phase, index);
      await this.#named(`${this.#name}/${label}`, `probe ${this.#name}, step ${label}`, (name) =>
        this.#runStep(name, step),
      );
    }
  }

  async #runStep(name: string, step: ProbeStep): Promise<void> {
    const { evaluate, log } = this.#context;
    const started = Date.now();
    let result = 'failed';
    try {
      const items = step.loop_on === undefined ? undefined : asList(await evaluate(step.loop_on, this.#scope()));
      const scopes = items?.slice(0, this.#probe.sample).map((item, index) => this.#scope({ item, index })) ?? [
        this.#scope(),
      ];
      const results: Json[] = [];
      let ran = 0;
      for (const scope of scopes) {
        if (step.run_if !== undefined && !(await holds(evaluate, step.run_if, scope))) continue;
        ran += 1;
        await this.#runOnce(name, step, scope, results, 1);
      }
      const isList = items !== undefined || (step.type === 'request' && step.recurse !== undefined);
      result = ran === 0 && !items ? 'skipped' : 'ok';
      if (result === 'ok') this.#keep(step, isList ? results : results[0]);
    } finally {
      // A request that was sent has its own line.
      if (step.type !== 'request' || result === 'skipped')
        log({ step: name, action: step.type, result, durationMs: Date.now() - started });
    }
  }

  #keep(step: ProbeStep, value: Json | undefined): void {
    if (step.type === 'replace_data') {
      // Nothing here would be an empty contract, in which no break could ever be seen.
      if (value === undefined) throw new InputError('its expression gave nothing');
      this.#data = value;
    } else if (value !== undefined) {
      setOwn(this.#state, step.name, value);
    }
  }

  async #runOnce(name: string, step: ProbeStep, scope: JsonObject, results: Json[], depth: number): Promise<void> {
    const { evaluate, signal } = this.#context;
    if (step.delay_ms) await pause(step.delay_ms, signal);
    const result =
      step.type === 'request'
        ? (await this.#fetch(name, step, step.paging, scope)).body
        : await evaluate(step.value, scope);
    if (result === undefined) return;
    results.push(result);
    if (step.type !== 'request' || !step.recurse || depth >= step.recurse.max_depth) return;
    for (const item of asList(await evaluate(step.recurse.on, { ...scope, result }))) {
      if (results.length < this.#probe.sample) await this.#runOnce(name, step, { ...scope, item }, results, depth + 1);
    }
  }
}
