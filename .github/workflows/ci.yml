name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    # Debian has the servers and the browser that .ci/run installs. Ubuntu has Chromium only as a snap.
    container:
      image: python:3.11-bookworm
      # The tests kill processes on purpose, and something must reap their children.
      options: --init
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          # .ci/run installs the package from this clone's git URL, which needs its history.
          fetch-depth: 0
      - run: git config --global --add safe.directory '*'
      - run: bash .ci/run
