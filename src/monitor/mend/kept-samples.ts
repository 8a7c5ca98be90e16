import { randomBytes } from 'node:crypto';
import { asArray, asObject, asString, type Json } from '../../model/json.ts';
import type { EffectiveMapping } from '../../model/mapping.ts';
import type { Vault } from '../../store/vault.ts';
import { parseJson } from '../../text/parse.ts';
import { stringifyJson } from '../../text/stringify.ts';
import type { Ready } from '../capture.ts';
import { redacted } from './redact.ts';

/** Bodies on which one text of a mapping was right. */
export interface Basis {
  expression: string;
  bodies: Json[];
  salt: string;
}

const MOST_KEPT = 5;

/** The encrypted samples of one instance's mappings. They hold for one baseline and one list of redactions. */
export class KeptSamples {
  readonly #vault: Vault;
  readonly #instance: Ready;
  readonly #baseline: string;

  constructor(vault: Vault, instance: Ready, baseline: string) {
    this.#vault = vault;
    this.#instance = instance;
    this.#baseline = baseline;
  }

  /** Those kept for this very text, else the newest. */
  async basisOf(mapping: EffectiveMapping): Promise<Basis | undefined> {
    const entries = await this.#entries(mapping);
    const entry = entries.findLast(({ expression }) => expression === mapping.expression) ?? entries.at(-1);
    if (!entry) return undefined;
    // As text, so that long integers survive.
    const bodies = await parseJson(asString(entry.bodies) ?? '[]', 'the kept samples', this.#instance.settings.limits);
    return { expression: asString(entry.expression) ?? '', bodies: asArray(bodies), salt: asString(entry.salt) ?? '' };
  }

  /** `afresh` drops what was kept before, as approving does. */
  async keep(mapping: EffectiveMapping, bodies: readonly Json[], afresh = false): Promise<void> {
    const { keep, redact } = this.#instance.settings.samples;
    const keeps = keep && bodies.length > 0;
    if (!this.#vault.isDurable || !(keeps || afresh)) return;
    const salt = randomBytes(16).toString('hex');
    const entry = { expression: mapping.expression, salt, bodies: stringifyJson(redacted(bodies, redact, salt)) };
    const earlier = afresh ? [] : (await this.#entries(mapping)).slice(1 - MOST_KEPT);
    await this.#vault.set(this.#name(mapping), {
      premises: this.#premises(mapping),
      entries: keeps ? [...earlier, entry] : [],
    });
  }

  #name({ name }: EffectiveMapping): string {
    return `samples/${this.#instance.id}/${name}`;
  }

  #premises({ subject }: EffectiveMapping): string {
    return stringifyJson([this.#baseline, subject, this.#instance.settings.samples.redact]);
  }

  async #entries(mapping: EffectiveMapping) {
    const kept = asObject(
      this.#instance.settings.samples.keep ? await this.#vault.get(this.#name(mapping)) : undefined,
    );
    return kept.premises === this.#premises(mapping) ? asArray(kept.entries).map(asObject) : [];
  }
}
