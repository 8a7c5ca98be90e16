import { entriesOf, SECTIONS, toolsOf } from '../../contracts/mcp/catalog.ts';
import { asObject, asString, type Json } from '../../model/json.ts';
import type { DeclaredSighting } from '../../model/notice.ts';
import { retiresItself } from '../prose.ts';
import { declaredSighting } from './text.ts';

/** MCP has no field for a deprecation: it is prose in a description. */
export function declaredInMcp(content: Json): DeclaredSighting[] {
  const catalog = asObject(content);
  const entries = [...toolsOf(catalog), ...SECTIONS.flatMap((section) => entriesOf(catalog, section))];
  const names = new Set(entries.map(({ subject }) => subject));
  return entries.flatMap(({ subject, definition }) => {
    const inputs = asObject(asObject(definition.inputSchema).properties);
    const places = [
      { holder: definition, name: asString(definition.name) ?? '', path: undefined, others: names },
      ...Object.entries(inputs).map(([name, input]) => ({
        holder: asObject(input),
        name,
        path: name,
        others: new Set(Object.keys(inputs)),
      })),
    ];
    return places.flatMap(({ holder, name, path, others }) => {
      const text = [holder.title, holder.description].flatMap((each) => asString(each) ?? []).join('\n');
      if (holder.deprecated !== true && !retiresItself(text, name)) return [];
      const place = {
        key: path === undefined ? subject : `${subject} ${path}`,
        subjects: [subject],
        path,
        declaration: holder,
      };
      return declaredSighting(
        place,
        holder.deprecated === true ? 'deprecated' : '',
        text,
        {},
        new Set([...others].filter((other) => other !== name)),
      );
    });
  });
}
