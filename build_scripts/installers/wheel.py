"""Builds the wheel, and tests both ways to install with pip: from the wheel and from the git URL."""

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
    print_size,
    print_step,
    python_of,
    run,
)
from installers.trial import run_trial

WHEEL = DIST / f"qingyuan-{VERSION}-py3-none-any.whl"


def _install_and_try(*pip_arguments: object) -> None:
    """Installs into a new virtual environment, and runs the trial there."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        venv.create(folder / "venv", with_pip=True)
        python = python_of(folder / "venv")
        run(python, *PIP_INSTALL, *pip_arguments, cwd=folder)
        run_trial(partial(run, python.with_name("qingyuan"), cwd=folder), folder)


def build() -> None:
    """Builds and tests the last commit. Changes that are not committed are left out."""
    git_url = f"git+{ROOT.as_uri()}"
    run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", DIST, git_url)
    print_step("The wheel, with the pinned libraries")
    _install_and_try("--constraint", REQUIREMENTS, WHEEL)
    print_step("The git URL, with the newest libraries")
    _install_and_try(git_url)
    print_size(WHEEL)
