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

# Zig 0.14 turns off the 512-bit registers, even in the functions of libdeflate that ask for them.
if [ "$target" = x86_64-unknown-linux-gnu ]; then
    export CFLAGS_x86_64_unknown_linux_gnu=-mevex512
fi

case $target in
    *-windows-gnu) exec cargo "$command" --target "$target" "$@" ;;
    *-linux-gnu) exec cargo-zigbuild "$command" --target "$target.2.28" "$@" ;;
    *) exec cargo-zigbuild "$command" --target "$target" "$@" ;;
esac
