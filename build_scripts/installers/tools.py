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
    """A failure ends the whole command."""
    parts = [str(part) for part in command]
    code = subprocess.run(parts, cwd=cwd, env=os.environ | dict(env or {}), check=False).returncode
    if code:
        print("Failed:", *parts, file=sys.stderr)
        sys.exit(code)


def require(condition: object, what: str) -> None:
    if not condition:
        sys.exit(f"Failed: {what}")


def step(text: str) -> None:
    print(f"== {text}", flush=True)


def emptied(folder: Path) -> Path:
    if folder.exists():
        shutil.rmtree(folder)
    folder.mkdir(parents=True)
    return folder


def python_of(environment: Path) -> Path:
    return environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def pinned(*sections: str) -> list[str]:
    """The pins under the `# name:` headings of requirements.txt."""
    pins, section = [], ""
    for line in REQUIREMENTS.read_text().splitlines():
        if heading := re.match(r"# (\w+):", line):
            section = heading[1]
        elif line and not line.startswith("#") and section in sections:
            pins.append(line)
    return pins


def install_for(target: Path, platforms: list[str], pins: list[str]) -> None:
    """Wheels for another system than this, unless the same are already there."""
    stamp = target / "pins.txt"
    if not stamp.exists() or stamp.read_text() != "\n".join(pins):
        chosen = [f"--platform={platform}" for platform in platforms]
        exact = ("--python-version=3.11", "--only-binary=:all:", "--no-deps")
        run(sys.executable, *PIP_INSTALL, *chosen, *exact, "--target", emptied(target), *pins)
        stamp.write_text("\n".join(pins))


def may_install() -> bool:
    return sys.platform == "linux" and bool(shutil.which("apt-get")) and os.geteuid() == 0


def apt_install(*packages: str) -> None:
    """Those that are missing."""
    require(shutil.which("dpkg"), "this build needs Debian or a system like it")
    missing = [
        package
        for package in packages
        if b"ok installed"
        not in subprocess.run(["dpkg", "-s", package], capture_output=True, check=False).stdout
    ]
    if missing:
        require(may_install(), f"first run: sudo apt-get install {' '.join(missing)}")
        quiet = {"DEBIAN_FRONTEND": "noninteractive"}
        run("apt-get", "update", "-qq")
        run("apt-get", "install", "-y", "-qq", "--no-install-recommends", *missing, env=quiet)


@contextmanager
def virtual_screen() -> Iterator[str]:
    """Gives the value for DISPLAY."""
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


def announce(file: Path) -> None:
    print(f"{file.relative_to(ROOT)}: {file.stat().st_size / 1e6:.0f} MB", flush=True)
