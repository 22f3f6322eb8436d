name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

env:
  CARGO_TERM_COLOR: always
  # The oldest Rust that Cargo.toml promises. A fixed version also keeps new lints from breaking old commits.
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  check:
    runs-on: ubuntu-latest
    # The checks drive the Ardour that Debian 12 ships.
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install ${{ env.RUSTUP_TOOLCHAIN }} --profile minimal --component clippy,rustfmt
      - uses: Swatinem/rust-cache@v2
      - run: .ci/run

  package:
    strategy:
      fail-fast: false
      matrix:
        include:
          # An older Linux, since a program needs a C library at least as new as the one it was built with.
          - os: ubuntu-22.04
          - os: macos-latest
            targets: --target aarch64-apple-darwin,x86_64-apple-darwin
            options: --universal
          - os: windows-latest
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install ${{ env.RUSTUP_TOOLCHAIN }} --profile minimal ${{ matrix.targets }}
      - uses: Swatinem/rust-cache@v2
        with:
          key: ${{ matrix.os }}
      - run: cargo test --workspace --locked
      - run: cargo xtask package ${{ matrix.options }}
      - run: cargo xtask demo --from target/bundled
      - run: cargo run -p basilar-host --example soak -- target/bundled 3
      - name: Nothing needs the Visual C++ runtime
        if: runner.os == 'Windows'
        shell: bash
        run: test -z "$(grep -ril vcruntime140.dll target/bundled target/release/basilar.exe)"
      - name: Every bundle is signed and universal
        if: runner.os == 'macOS'
        run: |
          for bundle in target/bundled/*; do
            codesign --verify --strict "$bundle"
            lipo "$bundle"/Contents/MacOS/* -verify_arch arm64 x86_64
          done
      - uses: actions/upload-artifact@v4
        with:
          name: basilar-${{ matrix.os }}
          path: target/dist/basilar-*
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: [check, package]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: basilar-*
          merge-multiple: true
      - name: All three archives have the tag's version
        run: test "$(ls "basilar-${GITHUB_REF_NAME#v}"-* | wc -l)" = 3
      - run: sha256sum basilar-* > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" basilar-* SHA256SUMS --verify-tag --title "Basilar ${GITHUB_REF_NAME#v}" --generate-notes
