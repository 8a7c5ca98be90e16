import { DAY_MS } from '../../model/days.ts';

/** The simulated vendor starts on its first release, and ships the second during the demo. */
export type Release = 1 | 2;

type Fields = Record<string, object>;

/** Enough records that a field missing from all of them counts as removed, and not as chance. */
const RECIPIENTS = 'ines omar wren kofi lena hugo mira theo yara finn noor ravi'.split(' ');

const DAYS_TO_SUNSET = 90;
const SUNSET = new Date(Date.now() + DAYS_TO_SUNSET * DAY_MS).toISOString().slice(0, 10);

const trackingField = (release: Release) => (release === 1 ? 'tracking_code' : 'tracking_number');

export const shipmentsOf = (release: Release) => ({
  shipments: RECIPIENTS.map((name, index) => ({
    id: 4101 + index,
    [trackingField(release)]: `CR-7Q2M-${551 + index * 37}`,
    recipient: { email: `${name}@mail.example` },
    status: index % 3 === 0 ? 'delivered' : 'in_transit',
  })),
});

const [TEXT, INTEGER, NUMBER] = [{ type: 'string' }, { type: 'integer' }, { type: 'number' }];
const TEXT_OR_NULL = { type: ['string', 'null'] };
const oneOf = (...values: string[]) => ({ ...TEXT, enum: values });
const object = (properties: Fields) => ({ type: 'object', properties, required: Object.keys(properties) });

const shipmentFields = (release: Release): Fields => ({
  id: INTEGER,
  [trackingField(release)]: { ...TEXT, description: 'What the recipient types into the tracking page' },
  recipient: object({ email: { ...TEXT, format: 'email' } }),
  status: oneOf('in_transit', 'delivered', ...(release === 2 ? ['returned'] : [])),
});

/** The resources that the application never asks for, with their fields in each release. */
const UNUSED: Record<Release, Record<string, Fields>> = {
  1: {
    rates: { zone: oneOf('domestic', 'europe'), cents: INTEGER, fuel_surcharge: INTEGER, valid_until: TEXT },
    pickups: { id: INTEGER, window: TEXT, driver_phone: TEXT, vehicle: oneOf('van', 'truck') },
    labels: { id: INTEGER, pdf_url: TEXT, paper: oneOf('a4', 'a6'), printed_at: TEXT },
    invoices: { number: INTEGER, total: INTEGER, vat_id: TEXT, due_on: TEXT },
    depots: { code: TEXT, fax: TEXT, opening_hours: TEXT },
    manifests: { id: INTEGER },
    claims: { id: INTEGER },
  },
  2: {
    rates: { zone: oneOf('domestic', 'europe', 'world'), amount: NUMBER, valid_until: TEXT_OR_NULL },
    pickups: { id: TEXT, window: object({ from: TEXT, to: TEXT }), vehicle: oneOf('van', 'truck', 'bike') },
    labels: { id: TEXT, download_url: TEXT, paper: oneOf('a4', 'a6', 'letter'), printed_at: TEXT_OR_NULL },
    invoices: { number: TEXT, total: TEXT, vat_id: TEXT_OR_NULL, due_on: TEXT },
    depots: { code: TEXT, opening_hours: { type: 'array', items: TEXT } },
    claims: { id: INTEGER },
  },
};

function listOperation(resource: string, fields: Fields) {
  const schema = object({ [resource]: { type: 'array', items: object(fields) } });
  return {
    summary: `List ${resource}`,
    responses: { 200: { description: `Your ${resource}`, content: { 'application/json': { schema } } } },
  };
}

export const specOf = (release: Release) => ({
  openapi: '3.1.0',
  info: { title: 'Courier', version: `1.${release}` },
  paths: Object.fromEntries(
    Object.entries({ shipments: shipmentFields(release), ...UNUSED[release] }).map(([resource, fields]) => {
      const deprecation = release === 2 && resource === 'claims' && { deprecated: true, 'x-sunset': SUNSET };
      return [`/v1/${resource}`, { get: { ...listOperation(resource, fields), ...deprecation } }];
    }),
  ),
});
