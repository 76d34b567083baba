#!/usr/bin/env bash
# Cargo for another platform, with the tools of install.sh. Tests run under wine or qemu.
# Usage: cargo.sh TRIPLE build|clippy|test [ARGUMENT]...
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
. "$here/folder.sh"
target=$1 command=$2
shift 2

setting=CARGO_TARGET_$(tr a-z- A-Z_ <<< "$target")
if [ ! -d "$(rustc --print target-libdir --target "$target")" ]; then
    export "${setting}_RUSTFLAGS=--sysroot=$sysroot"
fi
export "${setting}_RUNNER=$here/run.sh $target"
# Otherwise the snapshot tests ask Cargo, which a program under wine cannot run.
export INSTA_WORKSPACE_ROOT=${here%/xtask/platforms}

case $target in
    *-windows-gnu) exec cargo "$command" --target "$target" "$@" ;;
    *-linux-gnu) exec cargo-zigbuild "$command" --target "$target.2.28" "$@" ;;
    *) exec cargo-zigbuild "$command" --target "$target" "$@" ;;
esac
