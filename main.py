"""Qingyuan (清源). Without a command, the window; otherwise the command line."""

import multiprocessing
import sys


def main() -> int:
    multiprocessing.freeze_support()
    from engine import cli

    arguments = sys.argv[1:]
    first = arguments[0] if arguments else ""
    if first == "selftest" and not {"-h", "--help"} & set(arguments):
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
