import { RULES } from '../../contracts/rules.ts';
import { paint } from '../../report/text/style.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';

export async function rules(options: GlobalOptions): Promise<number> {
  const width = Math.max(...RULES.map(({ id }) => id.length));
  await print(options, { rules: RULES }, ({ style }) =>
    RULES.flatMap(({ id, severity, area, purpose }, index) => [
      ...(RULES[index - 1]?.area === area ? [] : [style.bold(area)]),
      `  ${id.padEnd(width)}  ${paint(style, severity, severity.padEnd(8))}  ${purpose}`,
    ]),
  );
  return EXIT.clean;
}
