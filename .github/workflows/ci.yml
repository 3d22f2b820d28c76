name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-24.04
    container: debian:12 # whose formatter and linters the code is held to
    timeout-minutes: 30
    steps:
      - name: Install what checking out and starting need
        run: apt-get update && apt-get install -y --no-install-recommends git ca-certificates make bzip2
      - uses: actions/checkout@v4
      - name: Install micromamba, through which CI gets a compiler for macOS
        uses: mamba-org/setup-micromamba@v2
      - run: bash .ci/run
