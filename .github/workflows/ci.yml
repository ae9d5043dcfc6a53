name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    # Debian, as root, so that .ci/run can install Chromium. Node 20 is the oldest that Tagbook supports.
    container:
      image: node:20-bookworm
      # Ends the processes that the tests have killed, which would otherwise stay as zombies.
      options: --init
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      # npm runs scripts as the folder's owner, and git refuses a folder of another user.
      - run: chown -R root:root .
      - run: bash .ci/run
