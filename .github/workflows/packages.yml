# Not yet run: actionlint accepts this file, but it has never been tried on GitHub, and dlpi has never been built on macOS or
# on Windows itself. It publishes nothing; the packages stay artifacts of the run.
name: packages

on: workflow_dispatch

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  packages:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, toolchain: 1.95.0 }
          - { os: macos-15, toolchain: 1.95.0 }
          - { os: windows-2025, toolchain: 1.95.0-x86_64-pc-windows-gnu }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install Rust
        run: |
          rustup toolchain install ${{ matrix.toolchain }} --profile minimal
          rustup default ${{ matrix.toolchain }}
      - name: Add the other targets
        if: runner.os == 'Linux'
        run: rustup target add x86_64-pc-windows-gnu
      - run: scripts/release
      - run: scripts/check-release
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: dist
