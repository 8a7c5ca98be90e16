version: 1
server:
  url: https://drift.example
retentionDays: 36500
defaults:
  schedule: 0 0 29 2 *
  incidents:
    reminders: 0
  trafficDays: 36500
targets:
  openapi:
    source:
      type: http
      url: ${VENDOR_URL}/contracts/openapi
    kind: openapi
    uses:
      - GET /*
      - DELETE /*
  graphql:
    source:
      type: http
      url: ${VENDOR_URL}/contracts/graphql
    kind: graphql
  mcp:
    source:
      type: mcp
      url: ${VENDOR_URL}/mcp
  json-schema:
    source:
      type: http
      url: ${VENDOR_URL}/contracts/json-schema
    kind: json-schema
  json:
    source:
      type: http
      url: ${VENDOR_URL}/contracts/json
    kind: json
  document:
    source:
      type: http
      url: ${VENDOR_URL}/contracts/document
    kind: document
  shop:
    source:
      type: api
      baseUrl: ${VENDOR_URL}
      probes:
        orders:
          path: /orders
    mappings:
      order:
        subject: orders
        file: mappings/order.jsonata
  crm:
    source:
      type: api
      baseUrl: ${VENDOR_URL}
      probes:
        contacts:
          path: /contacts
      auth:
        type: bearer
        token: "{{context.token}}"
    setup:
      - name: token
        type: secret
alerts:
  ops:
    type: webhook
    url: ${RECEIVER_URL}
    secret: whsec_c2lnbmluZy1rZXk=
    minSeverity: info
