name: tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  all-checks:
    timeout-minutes: 30
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Fetch FJSPLib, for the tests of quality
        run: |
          git clone --quiet --filter=blob:none --sparse https://github.com/ScheduleOpt/benchmarks "$RUNNER_TEMP/public"
          git -C "$RUNNER_TEMP/public" sparse-checkout set flexible-jobshop/instances/json flexible-jobshop/solutions
          git -C "$RUNNER_TEMP/public" checkout --quiet e5e62a01023ff827f658255b793fd1b86e5c1707
          echo "FJSSP_INSTANCES=$RUNNER_TEMP/public" >> "$GITHUB_ENV"
      - run: bash .ci/run

  sanitizers:
    timeout-minutes: 90
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: bash .ci/sanitize

  platforms:
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.10", "3.13", "3.14t"]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: pip install ".[plot,xlsx]" pytest
      - run: pytest --thorough
