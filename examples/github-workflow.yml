# Copy to .github/workflows/adaptivity.yml, keep the job you want, and replace OWNER and REVISION.
name: Adaptivity

on:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read

jobs:
  # Marks the findings in the pull request's diff, sums them up, and fails if there are any.
  annotate:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: OWNER/flake8-adaptivity@REVISION

  # Shows each finding with its chain under Security > Code scanning.
  code-scanning:
    runs-on: ubuntu-latest
    permissions:
      actions: read # upload-sarif needs it in a private repository
      contents: read
      security-events: write
    steps:
      - uses: actions/checkout@v6
      - uses: OWNER/flake8-adaptivity@REVISION
        with:
          args: --exit-zero
          sarif-file: adaptivity.sarif
      - uses: github/codeql-action/upload-sarif@v4
        if: ${{ !cancelled() }}
        with:
          sarif_file: adaptivity.sarif
