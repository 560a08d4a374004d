"""Qingyuan's engine: soil erosion and non-point-source loads, without Qt.

The names in `__all__` are the whole public API; every submodule is private.
"""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import Any

from engine.core.environment import isolate_geo_libraries
from engine.core.problems import Problem, ProblemsError
from engine.core.version import VERSION as __version__  # noqa: N811

__all__ = ["Problem", "ProblemsError", "__version__", "check", "run"]

isolate_geo_libraries()


def check(project: str | PathLike[str]) -> list[Problem]:
    """Every problem and notice of a project file, without running it."""
    from engine import pipeline

    return pipeline.check(Path(project))


def run(project: str | PathLike[str], out: str | PathLike[str]) -> dict[str, Any]:
    """Run a project file into a results folder and return its summary.json.

    Raises ProblemsError if the project cannot run; earlier results then stay as they were.
    """
    from engine import pipeline

    return pipeline.run(Path(project), Path(out)).to_json_dict()
