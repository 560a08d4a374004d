"""Running commands, and getting the tools and libraries that a build needs."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HERE = Path(__file__).resolve().parent
BUILD, DIST = ROOT / "build", ROOT / "dist"
REQUIREMENTS = ROOT / "requirements.txt"
VERSION = re.findall(r'^VERSION = "(.+)"', (ROOT / "engine/core/version.py").read_text(), re.M)[0]
PIP_INSTALL = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile")


def run(*command: object, cwd: Path = ROOT, env: Mapping[str, str] | None = None) -> None:
    """Runs a command. If it fails, the whole script ends with its exit code."""
    parts = [str(part) for part in command]
    code = subprocess.run(parts, cwd=cwd, env=os.environ | dict(env or {}), check=False).returncode
    if code:
        print("Failed:", *parts, file=sys.stderr)
        sys.exit(code)


def require(condition: object, what: str) -> None:
    """Ends the script unless the condition holds. `what` says what should have been true."""
    if not condition:
        sys.exit(f"Failed: {what}")


def print_step(text: str) -> None:
    print(f"== {text}", flush=True)


def empty_folder(folder: Path) -> Path:
    """Makes a folder, deleting whatever was there, and returns it."""
    if folder.exists():
        shutil.rmtree(folder)
    folder.mkdir(parents=True)
    return folder


def python_of(environment: Path) -> Path:
    """The Python program of a virtual environment."""
    return environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def pinned_requirements(*sections: str) -> list[str]:
    """The lines of requirements.txt that stand under the given `# name:` headings."""
    pins, section = [], ""
    for line in REQUIREMENTS.read_text().splitlines():
        if heading := re.match(r"# (\w+):", line):
            section = heading[1]
        elif line and not line.startswith("#") and section in sections:
            pins.append(line)
    return pins


def install_wheels_for(target: Path, platforms: list[str], pins: list[str]) -> None:
    """Installs another platform's wheels into `target`, unless the same pins are already there."""
    stamp = target / "pins.txt"
    if not stamp.exists() or stamp.read_text() != "\n".join(pins):
        chosen = [f"--platform={platform}" for platform in platforms]
        exact = ("--python-version=3.11", "--only-binary=:all:", "--no-deps")
        run(sys.executable, *PIP_INSTALL, *chosen, *exact, "--target", empty_folder(target), *pins)
        stamp.write_text("\n".join(pins))


def can_use_apt() -> bool:
    """Whether this is root on a system that has apt-get."""
    return sys.platform == "linux" and bool(shutil.which("apt-get")) and os.geteuid() == 0


def apt_install(*packages: str) -> None:
    """Installs those of the Debian packages that are missing."""
    require(shutil.which("dpkg"), "this build needs Debian or a system like it")
    missing = [
        package
        for package in packages
        if b"ok installed"
        not in subprocess.run(["dpkg", "-s", package], capture_output=True, check=False).stdout
    ]
    if missing:
        require(can_use_apt(), f"first run: sudo apt-get install {' '.join(missing)}")
        quiet = {"DEBIAN_FRONTEND": "noninteractive"}
        run("apt-get", "update", "-qq")
        run("apt-get", "install", "-y", "-qq", "--no-install-recommends", *missing, env=quiet)


@contextmanager
def virtual_screen() -> Iterator[str]:
    """Runs an Xvfb screen, and yields the value that DISPLAY needs to use it."""
    apt_install("xvfb")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-ac", "-nolisten", "tcp"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as screen:
        try:
            assert screen.stdout is not None
            yield f":{screen.stdout.readline().strip()}"
        finally:
            screen.terminate()


def print_size(file: Path) -> None:
    print(f"{file.relative_to(ROOT)}: {file.stat().st_size / 1e6:.0f} MB", flush=True)
