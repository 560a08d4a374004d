"""pip's ways in: the wheel with the pinned libraries, and the git URL with the newest allowed."""

import sys
import tempfile
import venv
from functools import partial
from pathlib import Path

from installers.tools import (
    DIST,
    PIP_INSTALL,
    REQUIREMENTS,
    ROOT,
    VERSION,
    announce,
    python_of,
    run,
    step,
)
from installers.trial import try_out

WHEEL = DIST / f"qingyuan-{VERSION}-py3-none-any.whl"


def _try(*wanted: object) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        venv.create(folder / "venv", with_pip=True)
        python = python_of(folder / "venv")
        run(python, *PIP_INSTALL, *wanted, cwd=folder)
        try_out(partial(run, python.with_name("qingyuan"), cwd=folder), folder)


def build() -> None:
    """Both are of the last commit."""
    address = f"git+{ROOT.as_uri()}"
    run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", DIST, address)
    step("The wheel, with the pinned libraries")
    _try("--constraint", REQUIREMENTS, WHEEL)
    step("The git URL, with the newest libraries")
    _try(address)
    announce(WHEEL)
