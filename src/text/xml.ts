import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { getOrInsert } from '../collections/maps.ts';
import { InputError, messageOf } from '../model/errors.ts';
import { asArray, asObject, type Json, type JsonObject, setOwn } from '../model/json.ts';
import { type Limits, limitError } from '../model/limits.ts';

const TEXT = '#text';
const ATTRIBUTES = ':@';
/** Put before every name for the parser, which refuses or renames those such as `constructor`. */
const ELEMENT = '<';

const PREDEFINED: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };
const LAST_CODE_POINT = 0x10ffff;

/** Only XML's own five entities, and numbered characters. One that the document declares stays as it is written. */
const decode = (text: string) =>
  text.replace(/&(?:(lt|gt|amp|quot|apos)|#(\d{1,7}|x[\da-fA-F]{1,6}));/g, (written, name?: string, code?: string) => {
    if (name) return PREDEFINED[name] ?? written;
    const point = Number(`0${code}`);
    return point <= LAST_CODE_POINT ? String.fromCodePoint(point) : written;
  });

const ignore = () => {};
const entityDecoder = {
  decode,
  setExternalEntities: ignore,
  addInputEntities: ignore,
  reset: ignore,
  setXmlVersion: ignore,
};

/** The parser would act on a document type's entities, or refuse them. */
function withoutDoctype(text: string): string {
  const root = text.search(/<[^?!]/);
  const start = text.lastIndexOf('<!DOCTYPE', root === -1 ? text.length : root);
  if (start === -1) return text;
  let depth = 0;
  for (const { 0: token, index } of text.slice(start).matchAll(/<!--[^]*?(?:-->|$)|"[^"]*"?|'[^']*'?|[<>]/g)) {
    depth += Number(token === '<') - Number(token === '>');
    if (depth === 0)
      return (
        text.slice(0, start) + text.slice(start, start + index).replace(/[^\n]/g, '') + text.slice(start + index + 1)
      );
  }
  return text;
}

interface Element {
  attributes: JsonObject;
  text: string;
  children: Map<string, Element[]>;
}

/** Prefixes are chosen by the server's library, and can differ from one answer to the next. */
const localName = (name: string) => name.slice(name.indexOf(':') + 1);

function elementOf(nodes: Json | undefined, attributes: JsonObject): Element {
  const element: Element = { attributes, text: '', children: new Map() };
  for (const { [TEXT]: text, [ATTRIBUTES]: own, ...named } of asArray(nodes).map(asObject)) {
    if (typeof text === 'string') element.text += text;
    for (const [name, content] of Object.entries(named))
      getOrInsert(element.children, localName(name.replace(/^<+/, '')), () => []).push(
        elementOf(content, asObject(own)),
      );
  }
  return element;
}

const attributesOf = ({ attributes }: Element) =>
  Object.entries(attributes).filter(([name]) => !/^@xmlns(?::|$)|:nil$/.test(name));

/** The values of all the elements at one path, so that they are all objects if one is, and a child is a list in all. */
function valuesOf(elements: readonly Element[]): Json[] {
  const texts = elements.map(({ text }) => text.trim());
  if (elements.every((element) => element.children.size === 0 && attributesOf(element).length === 0))
    return texts.map((text) => text || null);
  const objects: JsonObject[] = [];
  const holders = new Map<string, { object: JsonObject; children: Element[] }[]>();
  for (const [index, element] of elements.entries()) {
    const named = attributesOf(element).map(([name, value]) => [`@${localName(name.slice(1))}`, value] as const);
    const object: JsonObject = { ...Object.fromEntries(named), ...(texts[index] && { [TEXT]: texts[index] }) };
    objects.push(object);
    for (const [name, children] of element.children) getOrInsert(holders, name, () => []).push({ object, children });
  }
  for (const [name, all] of holders) {
    const values = valuesOf(all.flatMap(({ children }) => children));
    const isList = values.length > all.length;
    let at = 0;
    for (const { object, children } of all) {
      setOwn(object, name, isList ? values.slice(at, at + children.length) : (values[at] ?? null));
      at += children.length;
    }
  }
  return objects;
}

/** XML as JSON: `<a id="1"><b>x</b><b/></a>` is `{ "a": { "@id": "1", "b": ["x", null] } }`. All values are text. */
export function parseXml(written: string, name: string, limits: Limits): Json {
  const text = withoutDoctype(written.trimStart());
  const validation = XMLValidator.validate(text);
  if (validation !== true)
    throw new InputError(`${name}, line ${validation.err.line}: not valid XML: ${validation.err.msg}`);
  const parser = new XMLParser({
    preserveOrder: true,
    ignoreAttributes: false,
    attributeNamePrefix: '@',
    ignoreDeclaration: true,
    ignorePiTags: true,
    parseTagValue: false,
    trimValues: false,
    transformTagName: (tag) => ELEMENT + tag.replace(/^<+/, ''),
    entityDecoder,
    // An element can become an object and a list, which are two levels.
    maxNestedTags: Math.floor(limits.depth / 2) - 1,
  });
  try {
    const nodes: Json = parser.parse(text);
    return valuesOf([elementOf(nodes, {})])[0] ?? null;
  } catch (error) {
    if (/nested/i.test(messageOf(error))) throw limitError(`the nesting of ${name}`, 'depth', limits);
    throw new InputError(`${name}: not valid XML: ${messageOf(error)}`);
  }
}
