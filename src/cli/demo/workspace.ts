const MAPPING = `/* One row for each shipment, as our shop stores it */
shipments.{
  "id": id,
  "tracking": tracking_code,
  "email": recipient.email,
  "delivered": status = "delivered"
}
`;

/** The files of a team that depends on the stand-in vendor. */
export const demoFiles = (vendorUrl: string): Record<string, string> => ({
  'mappings/shipment.jsonata': MAPPING,
  'driftmend.yaml': `version: 1

defaults:
  # Every three seconds, so that nobody has to wait.
  schedule: "*/3 * * * * *"

targets:
  shipments:
    tags: [logistics]
    source:
      type: api
      baseUrl: ${vendorUrl}/v1
      probes:
        shipments: { path: /shipments }
    mappings:
      shipment: { subject: shipments, file: mappings/shipment.jsonata }
  rates:
    tags: [logistics]
    source:
      type: api
      baseUrl: ${vendorUrl}/v1
      probes:
        rates: { path: /rates }
  courier-spec:
    tags: [logistics]
    source: { type: http, url: ${vendorUrl}/openapi.json }
  courier-tools:
    tags: [agents]
    source: { type: mcp, url: ${vendorUrl}/mcp }

alerts:
  on-call: { type: webhook, url: ${vendorUrl}/pager }
`,
});
