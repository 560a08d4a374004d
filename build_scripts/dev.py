"""Sets up, tests and demonstrates Qingyuan. It needs only Python 3.11 and its standard library.

python build_scripts/dev.py setup | demo | test
"""

import argparse
import ctypes.util
import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
REQUIREMENTS = ROOT / "requirements.txt"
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


def run(*command: object) -> None:
    code = subprocess.run([str(part) for part in command], cwd=ROOT, check=False).returncode
    if code:
        sys.exit(code)


def setup() -> None:
    stamp = VENV / "requirements.sha256"
    wanted = hashlib.sha256(REQUIREMENTS.read_bytes()).hexdigest()
    if not stamp.exists() or stamp.read_text() != wanted:
        if sys.version_info[:2] != (3, 11):
            sys.exit(f"The pinned libraries are for Python 3.11; this is {sys.version.split()[0]}.")
        print("Installing the libraries into .venv ...", flush=True)
        if not PYTHON.exists():
            venv.create(VENV, with_pip=True)
        run(
            PYTHON,
            "-m",
            "pip",
            "install",
            "--quiet",
            "--disable-pip-version-check",
            "-r",
            REQUIREMENTS,
        )
        stamp.write_text(wanted)
    if sys.platform == "linux":
        install_qt_libraries()


def install_qt_libraries() -> None:
    missing = [
        package for name, package in QT_LIBRARIES.items() if not ctypes.util.find_library(name)
    ]
    if missing and shutil.which("apt-get") and os.geteuid() == 0:
        os.environ["DEBIAN_FRONTEND"] = "noninteractive"
        run("apt-get", "update", "-qq")
        run("apt-get", "install", "-y", "-qq", *missing)
    elif missing:
        print("The window needs system libraries. On Debian or Ubuntu, run:")
        print("  sudo apt-get install", *missing, flush=True)


def demo() -> None:
    folder = ROOT / "build" / "demo"
    project = folder / "project.qyproj"
    if not project.exists():
        run(PYTHON, "main.py", "example", "demo", folder)
    run(PYTHON, "main.py", "run", project)
    if sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        run(PYTHON, "main.py", project)


def test() -> None:
    run(PYTHON, "-m", "ruff", "check", ".")
    run(PYTHON, "-m", "ruff", "format", "--check", ".")
    run(PYTHON.with_name("lint-imports"))
    run(PYTHON, "-m", "mypy")
    run(PYTHON, "-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal")


def main() -> None:
    commands = {"setup": lambda: None, "demo": demo, "test": test}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", choices=commands)
    command = parser.parse_args().command
    setup()
    commands[command]()


if __name__ == "__main__":
    main()
