"""The `tercet` command, in a process that behaves as the native program's does."""

import os
import signal
import sys

from ._tercet import _run_command


def main() -> int:
    # Python would only note Ctrl-C, and act on it once the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # The next file to be opened would take the place of a stream that is closed.
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:
            os.open(os.devnull, os.O_RDWR)
    return _run_command(sys.argv)


if __name__ == "__main__":
    sys.argv[0] = "tercet"
    sys.exit(main())
