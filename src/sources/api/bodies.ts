import { randomBytes } from 'node:crypto';
import { InputError } from '../../model/errors.ts';
import { asObject, asString, isObject, type Json } from '../../model/json.ts';
import { checkedHeader, pairsOf } from '../../net/templates.ts';
import { textOf } from '../../text/placeholders.ts';
import { stringifyJson } from '../../text/stringify.ts';
import type { RequestSettings } from './settings.ts';

interface EncodedBody {
  contentType: string;
  body: string | Uint8Array;
}

function bytesOf(base64: Json | undefined): Buffer {
  if (typeof base64 !== 'string' || !/^[\w+/=\s-]*$/.test(base64)) throw new InputError('a binary body must be base64');
  return Buffer.from(base64, 'base64');
}

/** As browsers do: a quote or a line break in a name must not end it. */
const quoted = (name: string) => `"${name.replace(/["\r\n]/g, encodeURIComponent)}"`;

/** A field that has a `filename` is a file, with its content as `base64` or `text`. */
function multipart(fields: Json): EncodedBody {
  const boundary = `driftmend-${randomBytes(16).toString('hex')}`;
  const parts = Object.entries(asObject(fields)).flatMap(([name, values]) =>
    (Array.isArray(values) ? values : [values]).flatMap((value) => {
      const { filename, contentType = 'application/octet-stream', base64, text } = asObject(value);
      const head = `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(name)}`;
      if (!isObject(value) || filename === undefined) return [`${head}\r\n\r\n${textOf(value)}\r\n`];
      const [, type] = checkedHeader('Content-Type', textOf(contentType));
      return [
        `${head}; filename=${quoted(textOf(filename))}\r\nContent-Type: ${type}\r\n\r\n`,
        asString(text) ?? bytesOf(base64),
        '\r\n',
      ];
    }),
  );
  const body = Buffer.concat(
    [...parts, `--${boundary}--\r\n`].map((part) => (typeof part === 'string' ? Buffer.from(part) : part)),
  );
  return { contentType: `multipart/form-data; boundary=${boundary}`, body };
}

export function encodeBody(value: Json, type: RequestSettings['bodyType'] = 'json'): EncodedBody {
  if (type === 'multipart') return multipart(value);
  if (type === 'binary') return { contentType: 'application/octet-stream', body: bytesOf(value) };
  if (type === 'text') return { contentType: 'text/plain; charset=utf-8', body: textOf(value) };
  if (type === 'form')
    return { contentType: 'application/x-www-form-urlencoded', body: new URLSearchParams(pairsOf(value)).toString() };
  return { contentType: 'application/json', body: stringifyJson(value) };
}
