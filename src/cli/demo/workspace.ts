/** The target that probes the live response, and has the mapping. */
export const LIVE = 'shipments';
/** The target that compares the vendor's spec with the application's code. */
export const SPEC = 'courier-spec';

const MAPPING = `/* One row for each shipment, as our shop stores it */
shipments.{
  "id": id,
  "tracking": tracking_code,
  "email": recipient.email
}
`;

const CODE = `// What a customer reads on the order page.
export async function deliveryNotes(courier) {
  const { shipments } = await courier.get('/v1/shipments');
  return shipments.map((shipment) => {
    switch (shipment.status) {
      case 'delivered':
        return 'Your parcel has arrived';
      case 'in_transit':
        return 'Your parcel is on its way';
      default:
        return 'Ask us about your parcel';
    }
  });
}
`;

/** The files of a team that depends on the simulated vendor. */
export const demoFiles = (vendorUrl: string): Record<string, string> => ({
  'app/order-page.js': CODE,
  'mappings/shipment.jsonata': MAPPING,
  'driftmend.yaml': `version: 1

defaults:
  # Every three seconds, so that nobody has to wait.
  schedule: "*/3 * * * * *"

targets:
  ${SPEC}:
    source: { type: http, url: ${vendorUrl}/openapi.json }
    code: [app, mappings/shipment.jsonata]
  ${LIVE}:
    source:
      type: api
      baseUrl: ${vendorUrl}/v1
      probes:
        shipments: { path: /shipments }
    mappings:
      shipment: { subject: shipments, file: mappings/shipment.jsonata }

alerts:
  on-call: { type: webhook, url: ${vendorUrl}/pager }
`,
});
