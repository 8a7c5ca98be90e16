# .github/workflows/driftmend-update.yml. Needs driftmend in the project's devDependencies, and the repository's
# setting "Allow GitHub Actions to create and approve pull requests".
name: driftmend update
on:
  schedule:
    - cron: "23 5 * * 1"
  workflow_dispatch:
permissions:
  contents: write
  pull-requests: write
concurrency: driftmend-update
defaults:
  run:
    shell: bash
env:
  BRANCH: driftmend/update
  BOT_EMAIL: driftmend@users.noreply.github.com
jobs:
  update:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          # A check may start a vendor's MCP server, which must not find a token that can push.
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm ci && echo "$PWD/node_modules/.bin" >> "$GITHUB_PATH"

      # A vendor's text stays in files. It never becomes a step's output, a variable or part of a command.
      - name: Repair mappings and write baselines
        env:
          DRIFTMEND_BY: driftmend update
          CRM_TOKEN: ${{ secrets.CRM_TOKEN }}
        run: |
          report="$RUNNER_TEMP/check.json"
          # Exit codes 1 and 2 are about single targets, and the report has them.
          driftmend check --report "json=$report" --report "markdown=$RUNNER_TEMP/summary.md" || true
          jq -r '.targets[] | select(.error) | .id' "$report" > "$RUNNER_TEMP/left"

          # Repairs come first, as they need the old baseline.
          for id in $(jq -r '.targets[] | select(any(.mappings[]; .status == "repaired")) | .id' "$report"); do
            driftmend mend "$id" --write || true
          done

          # With --expect, no baseline holds a warning or a break that the summary does not tell of.
          moved='.targets[] | select(.baseline.from == .id and .snapshot != .baseline.hash) | "\(.id)=\(.snapshot)"'
          for target in $(jq -r "$moved" "$report"); do
            driftmend approve "${target%=*}" --expect "${target#*=}" || echo "${target%=*}" >> "$RUNNER_TEMP/left"
          done

      - name: Open or update the pull request
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          # Not "git add --all": the data folder can hold samples and their key.
          git add --update
          git ls-files -z --others --exclude-standard -- baselines '*.jsonata' '*.versions.json' ':!node_modules' |
            xargs -0 -r git add --
          if git diff --cached --quiet; then echo "No baseline or mapping has changed."; exit 0; fi

          gh auth setup-git
          number=$(gh pr list --head "$BRANCH" --json number,isCrossRepository \
            --jq 'map(select(.isCrossRepository | not))[0].number // empty')
          if [ -n "$number" ]; then
            git fetch --quiet --depth 1 origin "$BRANCH"
            if [ "$(git log -1 --format=%ce FETCH_HEAD)" != "$BOT_EMAIL" ]; then
              echo "Someone is working on pull request $number, so it is left as it is."
              exit 0
            fi
          fi

          title="Update the baselines and mappings of vendors"
          body="$RUNNER_TEMP/summary.md"
          if [ -s "$RUNNER_TEMP/left" ]; then
            printf '\n**Targets that were refused a new baseline, or not checked: %s.** The log of the run says why.\n' "$(wc -l < "$RUNNER_TEMP/left")" >> "$body"
          fi
          git -c user.name=driftmend -c user.email="$BOT_EMAIL" commit --quiet --message "$title"
          git push --quiet --force origin "HEAD:refs/heads/$BRANCH"
          if [ -n "$number" ]; then
            gh pr edit "$number" --body-file "$body"
          else
            gh pr create --head "$BRANCH" --base "$GITHUB_REF_NAME" --title "$title" --body-file "$body"
          fi

      - name: Fail if a target needs a person
        run: |
          if [ -s "$RUNNER_TEMP/left" ]; then
            sed 's/^/No new baseline for /' "$RUNNER_TEMP/left"
            exit 1
          fi
