"""The program as a folder that needs no Python, built and tried with this machine's own."""

import tempfile
from pathlib import Path

from installers.tools import BUILD, HERE, PIP_INSTALL, ROOT, emptied, pinned, run, step


def pyinstaller_arguments(work: Path, root: Path = ROOT) -> list[object]:
    """For a Python. The bundle appears as `work`/qingyuan."""
    spec = root / HERE.relative_to(ROOT) / "qingyuan.spec"
    places = ["--distpath", work, "--workpath", work / "scratch"]
    return ["-m", "PyInstaller", "--noconfirm", "--log-level=WARN", *places, spec]


def build(python: Path) -> None:
    step("Freezing")
    run(python, *PIP_INSTALL, *pinned("build"))
    work = emptied(BUILD / "bundle")
    run(python, *pyinstaller_arguments(work))
    step("Self-test")
    with tempfile.TemporaryDirectory() as elsewhere:
        run(
            work / "qingyuan/qingyuan",
            "selftest",
            cwd=Path(elsewhere),
            env={"XDG_CACHE_HOME": elsewhere},
        )
