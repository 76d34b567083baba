# Tests on real systems, and builds the archives and wheels. The other checks are in .ci/run.
name: Platforms

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { os: ubuntu-22.04-arm, target: aarch64-unknown-linux-gnu }
          - { os: windows-2025, target: x86_64-pc-windows-msvc }
          - { os: macos-15, target: aarch64-apple-darwin }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      # Each crate's licences are links to the top folder's.
      - run: git config --global core.symlinks true
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: cargo test --workspace --locked --no-fail-fast
      - name: Run the tests that wine cannot
        if: runner.os == 'Windows'
        run: cargo test --workspace --locked --tests -- --ignored "windows::"
      - name: Build the wheel and try it
        run: |
          cargo xtask dist
          python -m pip install --no-index target/dist/*.whl
          lzwkit recompress corpus/tiff -o smaller
          python -m lzwkit compare corpus/tiff smaller
      - if: runner.os == 'Linux'
        run: xtask/platforms/install.sh linux
      - name: Build the archive
        run: cargo xtask dist --target ${{ matrix.target }}
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: target/dist
