#!/usr/bin/env bash
# Runs a program that was built for another platform.
# Usage: run.sh TRIPLE PROGRAM [ARGUMENT]...
set -euo pipefail
. "$(dirname "$0")/folder.sh"
target=$1
shift

case $target in
    x86_64-pc-windows-gnu)
        # Wine decodes names by the locale.
        export LC_ALL=C.UTF-8
        export WINEPATH=Z:$tools/windows-python
        # Wine's services inherit the output, and whoever reads it from a pipe would wait for them.
        # So they are started apart, and stay for a minute after the last program.
        if wineserver --persistent=60 &> /dev/null; then
            wineboot < /dev/null &> /dev/null
        fi
        exec wine "$@"
        ;;
    aarch64-unknown-linux-gnu)
        # Tests start the program themselves, and need to be told how.
        export QEMU_LD_PREFIX=/usr/aarch64-linux-gnu LZWKIT_TEST_EMULATOR=qemu-aarch64
        exec qemu-aarch64 "$@"
        ;;
    x86_64-unknown-linux-gnu) exec "$@" ;;
    *)
        echo "run.sh: programs for $target cannot be run here" >&2
        exit 2
        ;;
esac
