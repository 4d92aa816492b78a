"""The `stepcheck` command, also as `python -m stepcheck`."""

import signal
import sys

from ._native import run_command


def main() -> None:
    # Python's own handler would wait for the command to return.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    run_command(sys.argv)


if __name__ == "__main__":
    main()
