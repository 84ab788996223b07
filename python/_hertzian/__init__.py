"""The compiled part of `hertzian`. It is a separate package so that the command starts without importing NumPy."""

import signal
import sys

from . import _core


def main() -> int:
    """Runs the `hertzian` command."""
    # Python's handler would put off Ctrl-C until the command had ended, so the system's default is restored.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.command(["hertzian", *sys.argv[1:]])
