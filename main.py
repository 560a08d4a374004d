"""Qingyuan (清源): opens the window, or runs a command if one is given."""

import multiprocessing
import sys


def main() -> int:
    """Starts the self-test, the command line or the window, and returns the exit code."""
    multiprocessing.freeze_support()
    from engine import cli

    arguments = sys.argv[1:]
    first = arguments[0] if arguments else ""
    asks_for_help = "-h" in arguments or "--help" in arguments
    if first == "selftest" and not asks_for_help:
        from gui.selftest import selftest

        return selftest(arguments[1:])
    if first in (*cli.COMMANDS, "-h", "--help", "--version"):
        return cli.main(arguments)
    if first and not first.startswith("-") and "." not in first:
        return cli.main(arguments)  # a mistyped command: the parser lists the right ones
    from gui.app import open_window

    return open_window(arguments)


if __name__ == "__main__":
    sys.exit(main())
