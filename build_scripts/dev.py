"""Sets up, tests, demonstrates and packages Qingyuan. It needs only Python 3.11.

python build_scripts/dev.py setup | demo | test | package windows|deb|bundle|wheel
"""

import argparse
import ctypes.util
import os
import sys
import venv
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from installers import bundle, debian, wheel, windows
from installers.tools import (
    PIP_INSTALL,
    ROOT,
    apt_install,
    can_use_apt,
    pinned_requirements,
    python_of,
    run,
)

VENV = ROOT / ".venv"
PYTHON = python_of(VENV)
# What Qt loads on Linux, and the Debian package that has it.
QT_LIBRARIES = {
    "EGL": "libegl1",
    "GL": "libgl1",
    "dbus-1": "libdbus-1-3",
    "fontconfig": "libfontconfig1",
    "glib-2.0": "libglib2.0-0",
    "xkbcommon": "libxkbcommon0",
    "xkbcommon-x11": "libxkbcommon-x11-0",
    "X11-xcb": "libx11-xcb1",
    "xcb-cursor": "libxcb-cursor0",
    "xcb-icccm": "libxcb-icccm4",
    "xcb-keysyms": "libxcb-keysyms1",
    "xcb-image": "libxcb-image0",
    "xcb-randr": "libxcb-randr0",
    "xcb-render-util": "libxcb-render-util0",
    "xcb-shape": "libxcb-shape0",
    "xcb-xfixes": "libxcb-xfixes0",
    "xcb-xkb": "libxcb-xkb1",
}


def setup() -> None:
    """Makes .venv, and installs Qt's system libraries at the same time."""
    with ThreadPoolExecutor(1) as background:
        system = background.submit(install_qt_libraries)
        install_python_libraries()
        system.result()


def install_python_libraries() -> None:
    """Installs the pinned libraries into .venv, unless the same pins are already installed."""
    stamp, pins = VENV / "pins.txt", pinned_requirements("product", "checks")
    if not stamp.exists() or stamp.read_text() != "\n".join(pins):
        print("Installing the libraries into .venv ...", flush=True)
        if not PYTHON.exists():
            venv.create(VENV, with_pip=True)
        install = partial(run, PYTHON, *PIP_INSTALL, "--no-deps")
        with ThreadPoolExecutor() as pool:  # pip uses one core, so two pips take half each
            list(pool.map(lambda half: install(*half), (pins[::2], pins[1::2])))
        stamp.write_text("\n".join(pins))


def install_qt_libraries() -> None:
    """Installs what Qt lacks on Linux, or prints the command if it may not."""
    needed = QT_LIBRARIES if sys.platform == "linux" else {}
    missing = [package for name, package in needed.items() if not ctypes.util.find_library(name)]
    if missing and can_use_apt():
        apt_install(*missing)
    elif missing:
        print("The window needs system libraries. On Debian or Ubuntu, run:")
        print("  sudo apt-get install", *missing, flush=True)


def demo() -> None:
    """Runs the demo county, and opens the window on it if there is a screen."""
    folder = ROOT / "build" / "demo"
    project = folder / "project.qyproj"
    if not project.exists():
        run(PYTHON, "main.py", "example", "demo", folder)
    run(PYTHON, "main.py", "run", project)
    if sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        run(PYTHON, "main.py", project)


def test() -> None:
    """Runs the linter, the format check, the import rules, the type check and the tests."""
    run(PYTHON, "-m", "ruff", "check", ".")
    run(PYTHON, "-m", "ruff", "format", "--check", ".")
    run(PYTHON.with_name("lint-imports"))
    run(PYTHON, "-m", "mypy")
    by_file = ("--dist=loadfile", "--no-loadscope-reorder")
    run(PYTHON, "-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", *by_file)


def package(kind: str) -> None:
    """Builds one kind of package, and tests it once installed."""
    if kind == "windows":
        windows.build()
    elif kind == "deb":
        debian.build(list(QT_LIBRARIES.values()))
    elif kind == "wheel":
        install_qt_libraries()
        wheel.build()
    else:
        setup()
        bundle.build(PYTHON)


def main() -> None:
    in_venv = {"setup": lambda: None, "demo": demo, "test": test}
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    for name in in_venv:
        commands.add_parser(name)
    commands.add_parser("package").add_argument(
        "kind", choices=("windows", "deb", "bundle", "wheel")
    )
    options = parser.parse_args()
    if sys.version_info[:2] != (3, 11):
        sys.exit(f"The pinned libraries are for Python 3.11; this is {sys.version.split()[0]}.")
    # Libraries are installed uncompiled; with this set, every process would compile them anew.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    if options.command == "package":
        package(options.kind)
    else:
        setup()
        in_venv[options.command]()


if __name__ == "__main__":
    main()
