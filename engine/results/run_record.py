"""The project as it was run, with every default filled in and each input's checksum; and the log."""

import hashlib
import platform
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from engine.core.version import VERSION
from engine.core.vocabulary import DECISIONS, MODELS
from engine.inputs.archives import signature
from engine.project.document import Document, value_at
from engine.project.paths import stored_path
from engine.study.study import Study

PROJECT_FILE = "project.qyproj"


@cache
def _checksum(files: tuple[tuple[str, int, int], ...]) -> str:
    digest = hashlib.sha256()
    for name, _, _ in files:
        with Path(name).open("rb") as opened:
            while chunk := opened.read(1 << 22):
                digest.update(chunk)
    return f"sha256:{digest.hexdigest()}"


def checksums(study: Study, out: Path) -> dict[str, str]:
    """Of each input together with its side files, by its path from the results folder."""
    return {
        stored_path(path, out): _checksum(signature(path)) for path in study.files.paths.values()
    }


def as_run(study: Study, out: Path, sums: dict[str, str]) -> Document:
    values = study.settings.model_dump(by_alias=True, exclude_none=True)
    for (*holder, last), filled in study.filled.items():
        value_at(values, tuple(holder))[last] = filled
    for slot, method in study.methods.items():
        if slot.key[0] in values:
            values[slot.key[0]][slot.key[1]] = {
                "method": method.about.id,
                **method.model_dump(exclude_none=True),
            }
    values |= {
        name: False for name in (*MODELS, "types") if name not in values and study.settings.preset
    }
    document = Document("", study.project.folder)
    for key, value in _without_empty(values | {"checksums": sums}).items():
        document.set((key,), value)
    document.move_to(out)
    return document


def _without_empty(values: dict[str, Any]) -> dict[str, Any]:
    """An empty section stays: that it is there turns its model on."""
    return {
        key: _without_empty(value)
        if isinstance(value, dict)
        else value[0]
        if key == "path" and isinstance(value, list) and len(value) == 1
        else value
        for key, value in values.items()
        if key in MODELS
        or (
            value not in ({}, "")
            and not (value == [] and key in ("path", "images", "years", "observations", *DECISIONS))
        )
    }


def log_text(study: Study) -> str:
    libraries = ", ".join(
        f"{name} {_version(name)}" for name in ("numpy", "numba", "pandas", "rasterio", "shapely")
    )
    system = f"Python {platform.python_version()}; {platform.system()} {platform.release()}"
    lines = [f"Qingyuan {VERSION}; {system}; {libraries}", ""]
    lines += [*study.progress.log, ""]
    lines += [f"{problem.level} [{problem.code}] {problem}" for problem in study.problems]
    return "\n".join(lines) + "\n"


@cache
def _version(name: str) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return "?"
