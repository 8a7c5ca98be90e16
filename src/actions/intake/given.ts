import { basename } from 'node:path';
import { InputError } from '../../model/errors.ts';
import { NAME_PATTERN } from '../../model/instance.ts';
import { validName } from '../../workspace/edit.ts';
import { startsAsCurl, wordsOfCurl } from './curl.ts';
import type { Given } from './targets.ts';

/** What a text is by its look alone: a URL, a curl command, or with `probes` a target's name. */
export function givenIn(text: string, wantsProbes: boolean | undefined): Given | undefined {
  if (startsAsCurl(text)) return { curl: wordsOfCurl(text) };
  if (/^(?:(?:http|ws)s?:\/\/|\$\{)\S*$/i.test(text.trim())) return { url: text.trim() };
  return wantsProbes && NAME_PATTERN.test(text) ? { target: text } : undefined;
}

function nameInUrl(url: string | undefined): string | undefined {
  const host = URL.parse(url ?? '')?.hostname;
  return host && (/^[\d.]+$/.test(host) ? host : (host.split('.').at(-2) ?? host));
}

/** The name that was asked for, or else one from the host or the file. */
export function nameFor(given: Given, asked: string | undefined): string {
  let words: string | undefined;
  if ('url' in given) words = nameInUrl(given.url);
  if ('curl' in given) words = nameInUrl(given.curl.find((word) => /^https?:\/\//.test(word)));
  if ('target' in given) words = `${given.target}-live`;
  if ('document' in given) [words] = basename(given.document.name).split('.');
  const name = asked ?? validName(words ?? '');
  if (NAME_PATTERN.test(name)) return name;
  throw new InputError(
    `${asked === undefined ? 'the target needs a name' : `"${name}" is not a valid name`}: use lower-case letters, digits, "-" and "_"`,
  );
}
