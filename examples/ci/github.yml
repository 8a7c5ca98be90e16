# .github/workflows/driftmend.yml. Replace OWNER with where your copy of driftmend is.
name: driftmend
on:
  pull_request:
  schedule:
    - cron: "17 * * * *"
permissions:
  contents: read
  security-events: write
jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: OWNER/driftmend@main
        with:
          reports: sarif=driftmend.sarif
        env:
          CRM_TOKEN: ${{ secrets.CRM_TOKEN }}
      - if: ${{ !cancelled() }}
        uses: github/codeql-action/upload-sarif@v4
        with:
          sarif_file: driftmend.sarif
