import { randomBytes } from 'node:crypto';
import type { ResolvedInstance } from '../../config/instance.ts';
import { redacted } from '../../mapping/redact.ts';
import { asArray, asObject, asString, asStrings, type Json, type JsonObject } from '../../model/json.ts';
import type { EffectiveMapping } from '../../model/mapping.ts';
import type { Vault } from '../../model/vault.ts';
import { parseJson } from '../../text/parse.ts';
import { stringifyJson } from '../../text/stringify.ts';

/** Response bodies, with the text that the mapping had when it was right on them. */
export interface KeptSample {
  expression: string;
  bodies: Json[];
  salt: string;
  /** The configured paths, and those that their values have moved to. */
  redact: string[];
}

const MOST_KEPT = 5;

/** The encrypted samples of one instance's mappings. They hold for one baseline and one list of redactions. */
export class KeptSamples {
  readonly #vault: Vault;
  readonly #instance: ResolvedInstance;
  readonly #baseline: string;

  constructor(vault: Vault, instance: ResolvedInstance, baseline: string) {
    this.#vault = vault;
    this.#instance = instance;
    this.#baseline = baseline;
  }

  /** The sample that was kept for the mapping's current text, or else the newest. */
  async sampleFor(mapping: EffectiveMapping): Promise<KeptSample | undefined> {
    const { baseline, entries } = await this.#read(mapping);
    const entry = entries.findLast(({ expression }) => expression === mapping.expression) ?? entries.at(-1);
    return entry && baseline === this.#baseline ? this.#open(entry) : undefined;
  }

  /** With `afresh`, as on approval, the earlier samples are dropped. The paths that redacted values have moved to are still kept. */
  async keep(mapping: EffectiveMapping, fresh: readonly Json[], afresh = false): Promise<void> {
    const { keep, redact } = this.#instance.settings.samples;
    const keeps = keep && fresh.length > 0;
    if (!this.#vault.isDurable || !(keeps || afresh)) return;
    const { baseline, entries } = await this.#read(mapping);
    const newest = entries.at(-1);
    const last = newest && (await this.#open(newest));
    const salt = last?.salt ?? randomBytes(16).toString('hex');
    const { bodies, paths } = redacted(fresh, last?.redact ?? redact, salt, last?.bodies);
    // As text, so that long integers survive.
    const entry = { expression: mapping.expression, salt, redact: paths, bodies: stringifyJson(bodies) };
    const earlier = afresh || baseline !== this.#baseline ? [] : entries.slice(1 - MOST_KEPT);
    await this.#vault.set(this.#name(mapping), {
      baseline: this.#baseline,
      // The stored key keeps its released spelling.
      premises: this.#settingsKey(mapping),
      entries: keeps ? [...earlier, entry] : [],
    });
  }

  #name({ name }: EffectiveMapping): string {
    return `samples/${this.#instance.id}/${name}`;
  }

  #settingsKey({ subject }: EffectiveMapping): string {
    return stringifyJson([subject, this.#instance.settings.samples.redact]);
  }

  async #read(mapping: EffectiveMapping) {
    const kept = asObject(
      this.#instance.settings.samples.keep ? await this.#vault.get(this.#name(mapping)) : undefined,
    );
    return {
      baseline: kept.baseline,
      entries: kept.premises === this.#settingsKey(mapping) ? asArray(kept.entries).map(asObject) : [],
    };
  }

  async #open({ expression, bodies, salt, redact }: JsonObject): Promise<KeptSample> {
    const parsed = await parseJson(asString(bodies) ?? '[]', 'the kept samples', this.#instance.settings.limits);
    return {
      expression: asString(expression) ?? '',
      bodies: asArray(parsed),
      salt: asString(salt) ?? '',
      redact: asStrings(redact),
    };
  }
}
