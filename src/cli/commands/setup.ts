import { setUpAccount } from '../../actions/accounts.ts';
import type { Question } from '../../model/setup.ts';
import { textOf } from '../../text/placeholders.ts';
import { visible } from '../../text/visible.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';
import { withSession } from '../session.ts';
import { pairsOf } from '../settings.ts';

export interface SetupOptions extends GlobalOptions {
  environment?: string;
  set?: string[];
  replace?: boolean;
}

function questionLines({ name, label, type, problem, options = [] }: Question): string[] {
  const choices = options.map(
    (option) =>
      `  --set ${name}=${textOf(option.value)}${option.label === textOf(option.value) ? '' : `  (${option.label})`}`,
  );
  return [`${name} (${label ?? type}) ${problem}${choices.length > 0 ? ':' : `: --set ${name}=…`}`, ...choices].map(
    visible,
  );
}

export function setup(target: string, account: string, options: SetupOptions): Promise<number> {
  const typed = (options.set ?? []).flatMap((pair) => Object.entries(pairsOf('--set', '=', [pair])));
  return withSession({ ...options, keepsData: true }, async (session) => {
    const { id, path, questions } = await setUpAccount({ ...options, target, account, typed }, session, session.config);
    if (path === undefined) {
      await print(options, { id, questions, error: 'some fields need a value' }, () =>
        questions.flatMap(questionLines),
      );
      return EXIT.failed;
    }
    await print(options, { id, path }, () => [`Wrote ${path}. Next: driftmend check ${id}`]);
    return EXIT.clean;
  });
}
