#!/usr/bin/env bash
# Checks the workspace with the oldest Rust that Cargo.toml allows, which install.sh has fetched.
set -euo pipefail
. "$(dirname "$0")/folder.sh"

if [ -d "$tools/rust-$oldest_rust" ]; then
    PATH=$tools/rust-$oldest_rust/bin:$PATH
else
    PATH=$(dirname "$(rustup which --toolchain "$oldest_rust" cargo)"):$PATH
fi
unset CARGO RUSTC
rustc --version | grep -F "rustc $oldest_rust"
cargo check --locked --workspace --all-targets --target-dir "${CARGO_TARGET_DIR:-target}/oldest-rust"
