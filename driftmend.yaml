# The example workspace that `npm start` serves. Its sources are local, so it needs no network.
version: 1

defaults:
  schedule: "* * * * *"

targets:
  # To see drift, copy examples/parcels/openapi.next.yaml over this file.
  parcels:
    source: { type: file, path: examples/parcels/openapi.yaml }
  depot:
    source: { type: mcp, command: node, args: [examples/depot/server.js] }
