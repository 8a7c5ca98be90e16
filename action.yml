name: driftmend
description: Fails when an API or an MCP server that you depend on has drifted from its approved baseline

inputs:
  config:
    description: The config file, or its folder
    default: driftmend.yaml
  targets:
    description: The targets to check, apart by spaces. Default is all
    default: ""
  fail-on:
    description: The least severity that fails the step (info, warning or breaking). Default is the config's
    default: ""
  code:
    description: Your source code, one file or folder to a line. Only the changes that touch it count
    default: ""
  reports:
    description: More reports to write, one FORMAT=FILE to a line
    default: ""

outputs:
  result:
    description: clean, drift or failed
    value: ${{ steps.check.outputs.result }}

runs:
  using: composite
  steps:
    - name: Install driftmend
      shell: bash
      working-directory: ${{ github.action_path }}
      # The build needs the development dependencies, which npm leaves out under NODE_ENV=production.
      run: npm ci --include=dev --no-audit --no-fund
    - id: check
      name: Check
      shell: bash
      # Inputs go through variables, so that none can become part of the script.
      env:
        CONFIG: ${{ inputs.config }}
        TARGETS: ${{ inputs.targets }}
        FAIL_ON: ${{ inputs.fail-on }}
        CODE: ${{ inputs.code }}
        REPORTS: ${{ inputs.reports }}
      run: |
        flags=(--config "$CONFIG" --format github --report "markdown=$GITHUB_STEP_SUMMARY")
        if [ -n "$FAIL_ON" ]; then flags+=(--fail-on "$FAIL_ON"); fi
        while read -r path; do
          if [ -n "$path" ]; then flags+=(--code "$path"); fi
        done <<< "$CODE"
        while read -r report; do
          if [ -n "$report" ]; then flags+=(--report "$report"); fi
        done <<< "$REPORTS"
        set -f
        code=0
        node "$GITHUB_ACTION_PATH/dist/cli/main.js" check "${flags[@]}" -- $TARGETS || code=$?
        case $code in 0) result=clean ;; 2) result=drift ;; *) result=failed ;; esac
        echo "result=$result" >> "$GITHUB_OUTPUT"
        exit $code
