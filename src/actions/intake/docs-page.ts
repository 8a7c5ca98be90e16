import { InputError } from '../../model/errors.ts';
import type { Limits } from '../../model/limits.ts';
import { embeddedSpecIn } from '../../sources/http/embedded.ts';

/** What a URL has answered. */
export interface Fetched {
  url: URL;
  text: string;
  isContract: boolean;
}

const MOST_REQUESTS = 10;
/** In the order in which they count: Swagger UI's own settings override its `url`. */
const LINKS = [
  /\bconfigUrl["']?\s*[:=]\s*["'`]([^"'`\s]+)/g,
  /(?:\b(?:url|spec-?url|apiDescriptionUrl)["']?\s*[:=]\s*|Redoc\.init\(\s*)["'`]([^"'`\s]+)/gi,
  /<script[^>]*\ssrc=["']([^"']*(?:init|config|\bindex\.js)[^"']*)/gi,
];
/** What Swagger UI shows as long as nobody has set it up. */
const SAMPLE_HOST = /^petstore\d*\.swagger\.io$/;

const unescaped = (text: string) =>
  text
    .replace(/&quot;|&#34;|\\"/g, '"')
    .replace(/&amp;|\\u0026/g, '&')
    .replace(/\\\/|\\u002f|&#x2f;/gi, '/');

/** Follows a Swagger UI, Redoc or Scalar page, and its set-up scripts, to the spec that it loads or holds. */
export async function specBehind(page: Fetched, get: (url: URL) => Promise<Fetched>, limits: Limits) {
  const base = URL.parse(/<base[^>]*\shref=["']([^"']+)/i.exec(page.text)?.[1] ?? '', page.url.href) ?? page.url;
  const seen = new Set([page.url.href]);
  const failures: string[] = [];
  const search = async ({ url, text, isContract }: Fetched): Promise<{ url: URL; embedded: boolean } | undefined> => {
    if (isContract || embeddedSpecIn(text, url.pathname, limits)) return { url, embedded: !isContract };
    const links = LINKS.flatMap((pattern) =>
      [...unescaped(text).matchAll(pattern)].flatMap(([, link = '']) => URL.parse(link, base.href) ?? []),
    );
    for (const link of links) {
      if (!/^https?:$/.test(link.protocol) || seen.has(link.href) || seen.size > MOST_REQUESTS) continue;
      if (SAMPLE_HOST.test(link.hostname) && link.origin !== page.url.origin) continue;
      seen.add(link.href);
      const linked = await get(link).catch((error: unknown) => {
        if (!(error instanceof InputError)) throw error;
        failures.push(error.message);
      });
      const found = linked && (await search(linked));
      if (found) return found;
    }
    return undefined;
  };
  return { spec: await search(page), failures };
}
