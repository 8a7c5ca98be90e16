import { describe, expect, it } from 'vitest';
import { mendRecords, verdictOf } from '../support/records.ts';

const [REPAIRED, PAIRS_ONLY, REVIEW, UNAFFECTED] = [
  ['replayed', 'inferred'],
  ['replayed', 'review'],
  ['review', 'review'],
  ['unaffected', 'unaffected'],
];
/** Right on every paired record, but resting on values that the samples may not exhaust. */
const LEARNT = ['inferred', 'review'];
const STATES = ['open', 'held', 'closed'];

/** A row: what happened, the verdicts with and without paired records, the mapping, and the fields then and now. */
function check(title, rows) {
  describe.each([true, false])(`${title}, paired: %s`, (paired) => {
    it.each(rows)('%s', async (_, verdicts, mapping, before, after) => {
      const whole = (fields) => (r) => ({ key: r.key, headline: r.title, ...fields(r) });
      const result = await mendRecords(mapping, whole(before), whole(after), paired);
      expect(verdictOf(result), result.reason ?? result.expression).toBe(verdicts[paired ? 0 : 1]);
    });
  });
}

// biome-ignore format: a table
check('a field that moved', [
  ['recased', REPAIRED, 'first_name', (r) => ({ first_name: r.first }), (r) => ({ FirstName: r.first })],
  ['words joined', REPAIRED, 'firstname', (r) => ({ firstname: r.first }), (r) => ({ first_name: r.first })],
  ['renamed beyond recognition', PAIRS_ONLY, 'FNAME', (r) => ({ FNAME: r.first }), (r) => ({ given: r.first })],
  ['nested', REPAIRED, 'owner_email', (r) => ({ owner_email: r.owner.email }), (r) => ({ owner: r.owner })],
  ['hoisted', REPAIRED, 'owner.email', (r) => ({ owner: r.owner }), (r) => ({ owner_email: r.owner.email, owner_id: r.owner.id })],
  ['value wrappers dropped', REPAIRED, '{ "a": props.city.value, "b": props.surname.value }', (r) => ({ props: { city: { value: r.city }, surname: { value: r.last } } }), (r) => ({ props: { city: r.city, surname: r.last } })],
  ['value wrappers added', REPAIRED, 'props.{ "a": city, "b": surname }', (r) => ({ props: { city: r.city, surname: r.last } }), (r) => ({ props: { city: { value: r.city }, surname: { value: r.last } } })],
  ['an id became an object', REPAIRED, 'channel', (r) => ({ channel: r.id }), (r) => ({ channel: { id: r.id, name: r.city } })],
  ['one of two like objects renamed', REPAIRED, '[owner.name, author.name]', (r) => ({ owner: r.owner, author: r.author }), (r) => ({ owner: r.owner, creator: r.author })],
  ['two like objects renamed', PAIRS_ONLY, 'owner.name', (r) => ({ owner: r.owner, author: r.author }), (r) => ({ maker: r.author, keeper: r.owner })],
  ['an object became a list of one', REPAIRED, 'assignee.email', (r) => ({ assignee: r.owner }), (r) => ({ assignees: [r.owner] })],
  ['an object became the first of several', PAIRS_ONLY, 'assignee.email', (r) => ({ assignee: r.owner }), (r) => ({ assignees: [r.owner, r.author] })],
  ['an object became a list under its name', PAIRS_ONLY, 'assignee.email', (r) => ({ assignee: r.owner }), (r) => ({ assignee: [r.owner, r.author] })],
  ['texts became objects', REPAIRED, '$join(tags, "/")', (r) => ({ tags: r.tags }), (r) => ({ tags: r.tags.map((name, id) => ({ id, name })) })],
  ['objects became texts', REPAIRED, '$join(tags.name, "/")', (r) => ({ tags: r.tags.map((name, id) => ({ id, name })) }), (r) => ({ tags: r.tags })],
  ['into a list of names and values', PAIRS_ONLY, 'city', (r) => ({ city: r.city, surname: r.last }), (r) => ({ fields: [{ name: 'city', value: r.city }, { name: 'surname', value: r.last }][r.n < 100 ? 'slice' : 'toReversed']() })],
  ['out of a list of names and values', PAIRS_ONLY, 'fields[name = "city"].value', (r) => ({ fields: [{ name: 'city', value: r.city }, { name: 'surname', value: r.last }] }), (r) => ({ city: r.city, surname: r.last })],
  ['into a list by role', PAIRS_ONLY, 'work_email', (r) => ({ work_email: r.owner.email }), (r) => ({ emails: [{ type: 'work', address: r.owner.email }, { type: 'home', address: r.author.email }][r.flag ? 'slice' : 'toReversed']() })],
  ['into a list, marked as primary', PAIRS_ONLY, 'email', (r) => ({ email: r.owner.email }), (r) => ({ emails: [{ primary: true, address: r.owner.email }, { primary: false, address: r.author.email }][r.n < 100 ? 'slice' : 'toReversed']() })],
  ['beside a decoy with a closer name', PAIRS_ONLY, 'contact_email', (r) => ({ contact_email: r.owner.email }), (r) => ({ alt_contact_email: r.author.email, inbox: r.owner.email })],
  ['sometimes absent', REPAIRED, '{ "a": nick_name }', (r) => ({ nick_name: r.flag ? r.first : undefined }), (r) => ({ nickName: r.flag ? r.first : undefined })],
  ['sometimes null', REPAIRED, '{ "a": closed_at }', (r) => ({ closed_at: r.flag ? null : r.seconds }), (r) => ({ closedAt: r.flag ? null : r.iso })],
  ['into a list beside the record', PAIRS_ONLY, 'owner.name', (r) => ({ owner: r.owner }), (r) => ({ owner_id: r.owner.id, users: r.flag ? [r.author, r.owner] : [r.owner, r.author] })],
  ['a list of one stays a list', REPAIRED, '{ "a": tags }', (r) => ({ tags: r.tags.slice(r.n < 100 ? 0 : -1) }), (r) => ({ tags: r.tags.slice(r.n < 100 ? 0 : -1).map((name) => ({ name })) })],
  ['two swapped', ['review', 'unaffected'], 'lat', (r) => ({ lat: r.cents / 1000, lng: r.minutes / 7 }), (r) => ({ lng: r.cents / 1000, lat: r.minutes / 7 })],
]);

// biome-ignore format: a table
check('a value that is written differently', [
  ['number to text', REPAIRED, 'id', (r) => ({ id: r.id }), (r) => ({ id: `${r.id}` })],
  ['text to number', REPAIRED, 'id', (r) => ({ id: `${r.id}` }), (r) => ({ id: r.id })],
  ['text to flag', REPAIRED, 'vip', (r) => ({ vip: `${r.flag}` }), (r) => ({ vip: r.flag })],
  ['flag to text', REPAIRED, 'vip ? 1 : 2', (r) => ({ vip: r.flag }), (r) => ({ vip: `${r.flag}` })],
  ['digit to flag', PAIRS_ONLY, 'vip = 1', (r) => ({ vip: Number(r.flag) }), (r) => ({ vip: r.flag })],
  ['epoch to ISO', REPAIRED, '$fromMillis(created * 1000)', (r) => ({ created: r.seconds }), (r) => ({ created: r.iso })],
  ['seconds to milliseconds', REPAIRED, 'created', (r) => ({ created: r.seconds }), (r) => ({ created: r.seconds * 1000 })],
  ['epoch in text to ISO', REPAIRED, '$number(created)', (r) => ({ created: `${r.seconds}000` }), (r) => ({ created: r.iso })],
  ['ISO to epoch in text', REPAIRED, 'created', (r) => ({ created: r.iso }), (r) => ({ created: `${r.seconds}` })],
  ['a day written with slashes', REPAIRED, 'due', (r) => ({ due: r.iso.slice(0, 10).replaceAll('-', '/') }), (r) => ({ due: r.iso.slice(0, 10) })],
  ['an offset without a colon', REPAIRED, 'due', (r) => ({ due: r.iso.replace('Z', '.000+0000') }), (r) => ({ due: r.iso })],
  ['the time of day dropped', REVIEW, 'due', (r) => ({ due: r.iso }), (r) => ({ due: r.iso.slice(0, 10) })],
  ['another time zone', ['review', 'unaffected'], 'due', (r) => ({ due: r.iso.slice(0, -1) }), (r) => ({ due: new Date((r.seconds + 7200) * 1000).toISOString().slice(0, 19) })],
  ['cents to units', PAIRS_ONLY, 'amount', (r) => ({ amount: r.cents }), (r) => ({ amount: r.cents / 100 })],
  ['units to money in cents', PAIRS_ONLY, 'total', (r) => ({ total: r.cents / 100 }), (r) => ({ total_money: { amount: r.cents, currency: 'EUR' } })],
  ['decimal text to cents', PAIRS_ONLY, 'total', (r) => ({ total: (r.cents / 100).toFixed(2) }), (r) => ({ total: r.cents })],
  ['decimal text to a number', REPAIRED, 'total', (r) => ({ total: (r.cents / 10).toFixed(2) }), (r) => ({ total: r.cents / 10 })],
  ['minutes to seconds', PAIRS_ONLY, 'duration', (r) => ({ duration: r.minutes }), (r) => ({ duration_seconds: r.minutes * 60 })],
  ['whole minutes to seconds, where the rest must be cut off', LEARNT, 'duration', (r) => ({ duration: r.minutes }), (r) => ({ duration_seconds: r.minutes * 60 + (r.cents % 60) })],
  ['an uncommon unit', ['review', 'unaffected'], 'weight', (r) => ({ weight: r.minutes }), (r) => ({ weight: r.minutes * 2.2046 })],
  ['a sign reversed', PAIRS_ONLY, 'amount', (r) => ({ amount: r.cents }), (r) => ({ amount: -r.cents })],
  ['a negated flag', PAIRS_ONLY, 'enabled', (r) => ({ enabled: r.flag }), (r) => ({ disabled: !r.flag })],
  ['a flag became its label', PAIRS_ONLY, 'archived', (r) => ({ archived: r.flag }), (r) => ({ state: r.flag ? 'archived' : r.n < 100 ? 'live' : 'draft' })],
  ['labels recased', REPAIRED, '{ "a": state, "b": state = "open" }', (r) => ({ state: STATES[r.state] }), (r) => ({ state: STATES[r.state].toUpperCase() })],
  ['labels replaced, and compared', PAIRS_ONLY, 'state in ["open", "held"]', (r) => ({ state: STATES[r.state] }), (r) => ({ state: ['new', 'paused', 'done'][r.state] })],
  ['labels replaced, and looked up', PAIRS_ONLY, '$lookup({ "open": 1, "held": 2 }, state)', (r) => ({ state: STATES[r.state] }), (r) => ({ state: ['new', 'paused', 'done'][r.state] })],
  ['codes became labels', LEARNT, 'level', (r) => ({ level: r.state }), (r) => ({ level: STATES[r.state] })],
  ['an id gained a prefix', PAIRS_ONLY, 'id', (r) => ({ id: r.id }), (r) => ({ id: `gid://shop/Order/${r.id}` })],
  ['an id lost its prefix', PAIRS_ONLY, 'ref', (r) => ({ ref: `people/${r.id}` }), (r) => ({ ref: `${r.id}` })],
  ['ids issued anew', ['review', 'unaffected'], 'id', (r) => ({ id: r.id }), (r) => ({ id: r.owner.id * 10 })],
  ['a list became text', PAIRS_ONLY, 'tags', (r) => ({ tags: r.tags }), (r) => ({ tags: r.tags.join(', ') })],
  ['text became a list', PAIRS_ONLY, 'tags', (r) => ({ tags: r.tags.join(',') }), (r) => ({ tags: r.tags })],
  ['split in two', PAIRS_ONLY, 'name', (r) => ({ name: `${r.first} ${r.last}` }), (r) => ({ first_name: r.first, last_name: r.last })],
  ['two merged, where a space need not be the seam', LEARNT, 'last_name', (r) => ({ first_name: r.first, last_name: r.last }), (r) => ({ name: `${r.first} ${r.last}` })],
  ['renamed, with its labels', PAIRS_ONLY, 'state = "open"', (r) => ({ state: STATES[r.state] }), (r) => ({ status: ['opened', 'on_hold', 'closed'][r.state] })],
  ['a flag became a date', LEARNT, 'archived', (r) => ({ archived: r.flag }), (r) => ({ archived_at: r.flag ? r.iso : null })],
  ['a share became a percentage', PAIRS_ONLY, 'rate', (r) => ({ rate: r.minutes / 1000 }), (r) => ({ rate: r.minutes / 10 })],
  ['a blank is now null', ['replayed', 'unaffected'], '{ "a": note }', (r) => ({ note: r.flag ? '' : r.city }), (r) => ({ note: r.flag ? null : r.city })],
  ['null is now left out', ['replayed', 'unaffected'], '{ "a": city }', (r) => ({ city: r.flag ? null : r.city }), (r) => ({ city: r.flag ? undefined : r.city })],
  ['what was left out is now null', ['replayed', 'unaffected'], '$exists(city)', (r) => ({ city: r.flag ? undefined : r.city }), (r) => ({ city: r.flag ? null : r.city })],
]);

// biome-ignore format: a table
check('what needs a person', [
  ['simply gone', REVIEW, '[key, city]', (r) => ({ city: r.city }), () => ({})],
  ['gone, while another field came', REVIEW, 'city', (r) => ({ city: r.city }), (r) => ({ motto: r.last })],
  ['gone, while another object has the name', REVIEW, 'owner.email', (r) => ({ owner: r.owner, author: r.author }), (r) => ({ owner: { id: r.owner.id, name: r.owner.name }, author: r.author })],
  ['an optional field gone', ['review', 'unaffected'], '[key, city]', (r) => ({ city: r.flag ? r.city : undefined }), () => ({})],
  ['an optional field with two successors', REVIEW, '[key, city]', (r) => ({ city: r.flag ? r.city : undefined }), (r) => (r.flag ? { home: { city: r.city }, work: { city: r.city } } : {})],
  ['always null now', REVIEW, 'city', (r) => ({ city: r.city }), () => ({ city: null })],
  ['always empty now', REVIEW, 'city', (r) => ({ city: r.city }), () => ({ city: '' })],
  ['masked now', REVIEW, 'city', (r) => ({ city: r.city }), () => ({ city: 'redacted' })],
  ['two equal successors', REVIEW, 'city', (r) => ({ city: r.city }), (r) => ({ billing_city: r.city, shipping_city: r.city })],
  ['a list cut to its first element', REVIEW, 'lines.sku', (r) => ({ lines: r.lines }), (r) => ({ line: r.lines[0] })],
  ['a list emptied', ['review', 'unaffected'], '$count(lines)', (r) => ({ lines: r.lines }), () => ({ lines: [] })],
  ['an equal field in another role', REVIEW, 'updated_at', (r) => ({ created_at: r.iso, updated_at: r.iso }), (r) => ({ created_at: r.iso })],
  ['a sum that lost a part', ['review', 'unaffected'], 'total', (r) => ({ total: r.cents + r.minutes, tax: r.minutes }), (r) => ({ total: r.cents, tax: r.minutes })],
  ['codes renumbered', ['review', 'unaffected'], 'level = 1', (r) => ({ level: r.state }), (r) => ({ level: r.state + 1 })],
  ['a constant', REVIEW, 'paid', () => ({ paid: true }), () => ({ visible: true })],
  ['a count became a list with nothing to count', REVIEW, 'total', (r) => ({ total: r.cents }), (r) => ({ tags: r.tags })],
]);

// biome-ignore format: a table
check('what breaks nothing', [
  ['a field added', UNAFFECTED, 'city', (r) => ({ city: r.city }), (r) => ({ city: r.city, city_name: r.city })],
  ['an unread field gone', UNAFFECTED, 'city', (r) => ({ city: r.city, id: r.id }), (r) => ({ city: r.city })],
  ['a cast that the mapping makes anyway', UNAFFECTED, '$string(id)', (r) => ({ id: r.id }), (r) => ({ id: `${r.id}` })],
  ['counters moved on', UNAFFECTED, 'views', (r) => ({ views: r.minutes }), (r) => ({ views: r.minutes + 1 + r.n })],
  ['every record was touched', UNAFFECTED, '[updated_at, etag]', (r) => ({ updated_at: r.seconds, etag: r.first }), (r) => ({ updated_at: r.seconds + 900, etag: r.last })],
  ['states moved on', UNAFFECTED, 'state = "open"', (r) => ({ state: STATES[r.n % 2] }), (r) => ({ state: STATES[(r.n % 2) + 1] })],
  ['a fallback that is ready for it', UNAFFECTED, 'town ?? city', (r) => ({ city: r.city }), (r) => ({ town: r.city })],
]);
