import { expect, it } from 'vitest';
import { readFeed } from '../../src/lifecycle/feed.ts';
import { advanceFeed } from '../../src/lifecycle/feed-state.ts';

const SUBJECTS = ['GET /parcels', 'GET /parcels/{id}', 'POST /parcels', 'GET /v2/parcels', 'search', 'find_depot'];
const escaped = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
const FORMATS = {
  rss: (entries) =>
    `<rss version="2.0"><channel><title>t</title>${entries.map(([title, body]) => `<item><title>${title}</title><link>https://a.example/1</link><guid>${title}</guid><description>${escaped(body)}</description></item>`).join('')}</channel></rss>`,
  atom: (entries) =>
    `<feed xmlns="http://www.w3.org/2005/Atom"><id>f</id><title>t</title>${entries.map(([title, body]) => `<entry><id>${title}</id><title>${title}</title><link href="https://a.example/1"/><content type="html">${escaped(body)}</content></entry>`).join('')}</feed>`,
  json: (entries) =>
    JSON.stringify({
      version: 'https://jsonfeed.org/version/1.1',
      title: 't',
      items: entries.map(([title, body]) => ({ id: title, title, url: 'https://a.example/1', content_html: body })),
    }),
};
const sightingsOf = (text) => readFeed(text, SUBJECTS).flatMap(({ sightings }) => sightings);

it.each(Object.keys(FORMATS))('%s: an entry is tied to the subject that it retires, not to its successor', (format) => {
  const body =
    '<p><code>GET /parcels/:parcel</code> will be removed on June 30, 2031.</p><p>Use <code>GET /v2/parcels</code> instead.</p>';
  expect(sightingsOf(FORMATS[format]([['Parcel lookup', body]]))).toMatchObject([
    {
      subjects: ['GET /parcels/{id}'],
      sunsetAt: '2031-06-30T00:00:00.000Z',
      successor: 'GET /v2/parcels',
      links: ['https://a.example/1'],
    },
  ]);
});

it.each([
  ['Breaking change', 'The answer of /parcels has no total.', ['GET /parcels', 'POST /parcels']],
  ['Tools', 'find_depot is deprecated. We made search faster.', ['find_depot']],
  ['TLS 1.1 is deprecated', 'Upgrade your clients.', [undefined]],
  ['Faster lists', 'GET /parcels is faster. There are no breaking changes.', []],
  ['New field', 'A non-breaking change to POST /parcels.', []],
])('"%s: %s"', (title, body, subjects) => {
  expect(sightingsOf(FORMATS.rss([[title, body]])).map((sighting) => sighting.subjects[0])).toEqual(subjects);
});

it('the first read keeps only what is still to come; later entries stand for a while', () => {
  const history = [
    ['Old', 'It is deprecated.'],
    ['Past', 'It will be removed on 2020-01-01.'],
    ['Ahead', 'It will be removed on 2031-06-30.'],
  ];
  const read = (known, entries, day) => advanceFeed(known, 'feed', readFeed(FORMATS.rss(entries), []), new Date(day));
  const titles = ({ sightings }) => sightings.map(({ title }) => title).sort();
  const first = read(undefined, history, '2031-01-01');
  const second = read(first, [['New', 'It is deprecated.'], ...history], '2031-01-02');
  expect([titles(first), titles(second)]).toEqual([['Ahead'], ['Ahead', 'New']]);
  expect(titles(read(second, [], '2031-02-01'))).toEqual(['Ahead', 'New']);
  expect(titles(read(second, [['New', 'It is deprecated.']], '2031-05-01'))).toEqual(['Ahead']);
});

it('refuses what is no feed', () => {
  expect(() => readFeed('<html>Sign in</html>', [])).toThrow('not an RSS, Atom or JSON feed');
});
