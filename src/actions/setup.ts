import { withCaptureSession } from '../check/capture-session.ts';
import type { Services } from '../check/services.ts';
import type { ResolvedInstance } from '../config/instance.ts';
import type { SetupField } from '../config/setup-fields.ts';
import { InputError } from '../model/errors.ts';
import { asObject, isObject, type Json, type JsonObject, own } from '../model/json.ts';
import type { FormField, Option, Question } from '../model/setup.ts';
import { textOf } from '../text/placeholders.ts';
import { testPattern } from '../text/regex.ts';
import { credential } from '../text/secrets.ts';
import { didYouMean } from '../text/similarity.ts';

/** What was typed for each field. A multiple choice has several. */
export type Answers = Readonly<Record<string, readonly string[]>>;

/** The instance as it would be with these values in its context. */
export function withValues(instance: ResolvedInstance, values: JsonObject): ResolvedInstance {
  const typedSecrets = instance.settings.setup.flatMap(({ name, type }) => {
    const value = own(values, name);
    return type === 'secret' && typeof value === 'string' ? credential(value) : [];
  });
  const settings = { ...instance.settings, context: { ...instance.settings.context, ...values } };
  return { ...instance, settings, secrets: [...instance.secrets, ...typedSecrets] };
}

async function optionsOf(
  field: SetupField,
  instance: ResolvedInstance,
  services: Services,
): Promise<Option[] | undefined> {
  if (!('options' in field)) return undefined;
  const { options } = field;
  const listed = Array.isArray(options)
    ? options
    : await withCaptureSession(services, instance, async ({ settings: { source } }, context) => {
        if (!source.call)
          throw new InputError(`the options of ${field.name} come from a probe, and only an api source has probes`);
        const data = await source.call(options.probe, context);
        return context.evaluate(options.value, { context: context.values, data: data ?? null });
      });
  // JSONata gives a sequence of one as the item itself.
  const all: Json[] = listed === undefined ? [] : [listed].flat();
  if (all.some((option) => (isObject(option) ? (option.value ?? null) : option) === null))
    throw new InputError(
      `the expression for the options of ${field.name} gives an option that has no value. Does it fit the probe's response?`,
    );
  return all.map((option) => {
    const value = isObject(option) ? (option.value ?? null) : option;
    return { value, label: textOf(asObject(option).label ?? value) };
  });
}

function accept(
  field: SetupField,
  typed: readonly string[],
  options: readonly Option[] | undefined,
): { value: Json } | { problem: string } {
  const [first = ''] = typed;
  if (typed.length > 1 && field.type !== 'multiselect') return { problem: 'takes one value' };
  if (field.type === 'checkbox')
    return /^(?:true|false|)$/.test(first) ? { value: first === 'true' } : { problem: 'must be true or false' };
  if (first === '') return { problem: 'needs a value' };
  if (!options) {
    const pattern = 'pattern' in field ? field.pattern : undefined;
    return pattern === undefined || testPattern(pattern, [first])?.[0]
      ? { value: first }
      : { problem: `must match ${pattern}` };
  }
  const chosen = typed
    .flatMap((text) => options.find(({ value }) => textOf(value) === text) ?? [])
    .map(({ value }) => value);
  if (chosen.length < typed.length) return { problem: 'must be among its options' };
  return { value: field.type === 'multiselect' ? chosen : (chosen[0] ?? null) };
}

/**
 * Validates answers field by field, with live options fetched under the values accepted so far. It stops asking at
 * fields whose earlier ones are still open. With `offersAll`, as for a form, optional fields get their options too.
 */
export async function answerSetup(
  template: ResolvedInstance,
  answers: Answers,
  services: Services,
  offersAll = false,
): Promise<{ values: JsonObject; questions: Question[]; form: FormField[] }> {
  const fields = template.settings.setup;
  const names = fields.map(({ name }) => name);
  const unknown = Object.keys(answers).find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new InputError(`${template.target} has no setup field named "${unknown}".${didYouMean(unknown, names)}`);
  const values: JsonObject = {};
  const form: FormField[] = [];
  const questions = () => form.filter((field): field is Question => field.problem !== undefined);
  for (const field of fields) {
    const { name, label, type, required, dependsOn } = field;
    const shown = { name, label, type, required };
    const typed = own(answers, name) ?? [];
    const missing = dependsOn.filter((other) => own(values, other) === undefined || values[other] === false);
    const open = questions().map((question) => question.name);
    // A probe needs the credentials that earlier fields hold, whether or not the field says so.
    const isLive = 'options' in field && !Array.isArray(field.options);
    if (missing.length > 0 || (isLive && open.length > 0)) {
      const problem = typed.length > 0 && open.length === 0 ? `applies only with ${missing.join(' and ')}` : undefined;
      form.push({ ...shown, waitsFor: missing.length > 0 ? missing : open, problem });
      continue;
    }
    const isLeftOut = typed.length === 0 && !required;
    const options =
      isLeftOut && !offersAll
        ? undefined
        : await optionsOf(field, withValues(template, values), services).catch((error: unknown) => {
            // A form still needs its other fields, to correct the one that made the probe fail.
            if (offersAll && error instanceof InputError) return error;
            throw error;
          });
    if (options instanceof InputError) {
      form.push({ ...shown, problem: `has no options: ${options.message}` });
      continue;
    }
    const verdict = isLeftOut ? undefined : accept(field, typed, options);
    if (verdict && 'value' in verdict) values[name] = verdict.value;
    form.push({ ...shown, options, problem: verdict && 'problem' in verdict ? verdict.problem : undefined });
  }
  return { values, questions: questions(), form };
}
