import { captureOnce, readCapture } from '../../analysis/one-off.ts';
import { inferMapping } from '../../mapping/contract/infer.ts';
import { type OneOffFlags, withOneOff } from '../one-off.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';

export interface InferOptions extends GlobalOptions, OneOffFlags {
  to: string;
  subject?: string;
}

export async function infer(source: string, options: InferOptions): Promise<number> {
  const draft = await withOneOff([source, options.to], options, async ({ fetch, read, context }) => {
    const vendor = await readCapture(await captureOnce(source, fetch, context), read);
    // The headers hold the vendor's credentials, and the schema may be on another host.
    const schema = await captureOnce(options.to, { allow: fetch.allow }, context);
    return inferMapping(vendor, options.subject, await readCapture(schema, { ...read, kind: 'json-schema' }));
  });
  await print(options, draft, () => [draft.expression]);
  return EXIT.clean;
}
