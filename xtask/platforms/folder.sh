# Where install.sh puts what no system package holds. Every checkout can share it.
tools=${LZWKIT_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/lzwkit}
release=$(rustc --version | cut -d ' ' -f 2)
# Standard libraries that were built here. Each suits one release of the compiler.
sysroot=$tools/sysroot-$release
oldest_rust=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$(dirname "${BASH_SOURCE[0]}")/../../Cargo.toml")

export WINEPREFIX=$tools/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree=;mshtml='
PATH=$tools/zig/bin:$PATH
