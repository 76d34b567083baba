"""The `lzwkit` command, in a process that is made to look like that of the Rust program."""

import os
import signal
import sys
from typing import NoReturn

from . import _native


def main() -> NoReturn:
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    if sys.platform != "win32":
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    # A document must not be opened under the number of a closed standard stream.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(descriptor)
    _native.run_command(["lzwkit", *sys.argv[1:]])


if __name__ == "__main__":
    main()
