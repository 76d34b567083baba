#!/usr/bin/env bash
# Installs, on Debian for x86-64, what is needed to build and run lzwkit for other platforms.
# Usage: install.sh windows|linux|arm|macos|oldest-rust|slurm...
# What is already there is left as it is. Rust's parts come from rustup, or else from conda-forge.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
. "$here/folder.sh"
mkdir -p "$tools"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

debian() {
    dpkg -s "$@" &> /dev/null && return
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get -o DPkg::Lock::Timeout=600 install -qq --no-install-recommends "$@"
}

conda_forge() {
    local folder=$1
    shift
    [ -d "$folder" ] || micromamba create --quiet --yes --prefix "$folder" -c conda-forge "$@"
}

# Without its server rustup can wait for minutes, so it is asked a small thing first.
rustup_can_fetch() { grep -qi 'up to date\|available' <(timeout 20 rustup check 2> /dev/null); }

standard_library() {
    local target=$1
    local built=$sysroot/lib/rustlib/$target/lib
    [ -d "$(rustc --print target-libdir --target "$target")" ] || [ -d "$built" ] && return
    rustup_can_fetch && rustup target add "$target" && return

    conda_forge "$tools/rust-src-$release" --no-deps "rust-src=$release"
    local library=$tools/rust-src-$release/lib/rustlib/src/rust/library
    local crate=$scratch/$target
    cargo new --quiet --lib --vcs none --name empty "$crate"
    mkdir "$crate/lib"
    (
        cd "$crate"
        export RUSTC_BOOTSTRAP=1 __CARGO_TESTS_ONLY_SRC_ROOT=$library
        RUSTFLAGS=-Cembed-bitcode=yes cargo build --quiet --release -Zbuild-std=std,test \
            --target "$target" --target-dir target
        cp "target/$target"/release/deps/*.{rlib,rmeta} lib
        rm lib/libempty-*
        if [[ $target = *-windows-gnu ]]; then
            for object in rsbegin rsend; do
                rustc --target "$target" --emit "obj=lib/$object.o" "$library/rtstartup/$object.rs"
            done
        fi
    )
    mkdir -p "$(dirname "$built")"
    mv "$crate/lib" "$built"
}

# Zig compiles C and links for any release of glibc, and for macOS without Apple's SDK.
zig() {
    [ -x "$tools/zig/bin/cargo-zigbuild" ] && return
    python3 -c 'import ensurepip' 2> /dev/null || debian python3-venv
    python3 -m venv "$tools/zig"
    "$tools/zig/bin/pip" install --quiet --no-compile 'ziglang==0.14.*' 'cargo-zigbuild>=0.20,<1'
}

wine_prefix() {
    local system=$WINEPREFIX/drive_c/windows/system32
    [ -f "$system/bcryptprimitives.dll" ] && return
    wineboot --init &> "$scratch/wineboot" || { cat "$scratch/wineboot" >&2; return 1; }
    wineserver --wait
    [ -f "$system/bcryptprimitives.dll" ] ||
        x86_64-w64-mingw32-gcc -shared -o "$system/bcryptprimitives.dll" "$here/bcryptprimitives.c"
}

for part in "$@"; do
    case $part in
        windows)
            debian gcc-mingw-w64-x86-64-win32 unzip wine wine64
            standard_library x86_64-pc-windows-gnu
            wine_prefix
            # Some tests run Python, and a Windows program cannot wait for a Linux one.
            conda_forge "$tools/windows-python" --platform win-64 python=3.11
            ;;
        linux) zig ;;
        arm)
            debian libc6-arm64-cross qemu-user
            standard_library aarch64-unknown-linux-gnu
            zig
            ;;
        macos)
            standard_library aarch64-apple-darwin
            zig
            ;;
        oldest-rust)
            [ -d "$tools/rust-$oldest_rust" ] && continue
            rustup_can_fetch && rustup toolchain install --profile minimal "$oldest_rust" && continue
            conda_forge "$tools/rust-$oldest_rust" --no-deps \
                "rust=$oldest_rust" "rust-std-x86_64-unknown-linux-gnu=$oldest_rust"
            ;;
        slurm) debian iproute2 munge slurm-client slurmctld slurmd ;;
        *)
            echo "install.sh: there is no part called $part" >&2
            exit 2
            ;;
    esac
done
