"""Builds the bundle: the program frozen into a folder, which runs without an installed Python."""

import tempfile
from pathlib import Path

from installers.tools import (
    BUILD,
    HERE,
    PIP_INSTALL,
    ROOT,
    empty_folder,
    pinned_requirements,
    print_step,
    run,
)


def pyinstaller_arguments(work: Path, root: Path = ROOT) -> list[object]:
    """The arguments that make a Python run PyInstaller, which writes `work`/qingyuan."""
    spec = root / HERE.relative_to(ROOT) / "qingyuan.spec"
    places = ["--distpath", work, "--workpath", work / "scratch"]
    return ["-m", "PyInstaller", "--noconfirm", "--log-level=WARN", *places, spec]


def build(python: Path) -> None:
    """Freezes the program with this Python, and runs its self-test from another folder."""
    print_step("Freezing")
    run(python, *PIP_INSTALL, *pinned_requirements("build"))
    work = empty_folder(BUILD / "bundle")
    run(python, *pyinstaller_arguments(work))
    print_step("Self-test")
    with tempfile.TemporaryDirectory() as elsewhere:
        run(
            work / "qingyuan/qingyuan",
            "selftest",
            cwd=Path(elsewhere),
            env={"XDG_CACHE_HOME": elsewhere},
        )
