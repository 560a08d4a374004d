"""The project as it was run, with every default filled in and each input's checksum; and the log."""

import hashlib
import platform
from functools import cache
from importlib import metadata
from pathlib import Path

from engine.core.problems import Key, Problems
from engine.core.progress import Progress
from engine.core.publishing.patience import patiently
from engine.core.toml_types import TomlTable
from engine.core.version import VERSION
from engine.core.vocabulary import DECISIONS, MODELS
from engine.inputs.archives import signature
from engine.project.document import Document, value_at
from engine.project.paths import stored_path
from engine.project.project import Project
from engine.study.common.chosen_methods import ChosenMethods
from engine.study.common.files import Files

PROJECT_FILE = "project.qyproj"
_OMITTED_IF_EMPTY = ("path", "images", "years", "observations", *DECISIONS)


@cache
def _checksum(files: tuple[tuple[str, int, int], ...]) -> str:
    """Each file is given by name, size and date, so that a changed one is read again."""
    digest = hashlib.sha256()
    for name, _, _ in files:
        with patiently(open, name, "rb") as opened:
            while chunk := opened.read(1 << 22):
                digest.update(chunk)
    return f"sha256:{digest.hexdigest()}"


def checksums(files: Files, out: Path) -> dict[str, str]:
    """The checksum of each input together with its side files, by its path from the results."""
    return {stored_path(path, out): _checksum(signature(path)) for path in files.paths.values()}


def project_as_run(
    project: Project,
    methods: ChosenMethods,
    measures_as_run: dict[Key, TomlTable],
    input_checksums: dict[str, str],
    out: Path,
) -> Document:
    """The project with every default written out, and with its paths relative to `out`."""
    values = project.settings.model_dump(by_alias=True, exclude_none=True)
    for (*list_key, position), measure in measures_as_run.items():
        value_at(values, tuple(list_key))[position] = measure
    for slot, method in methods.in_use.items():
        section, name = slot.key
        if section in values:
            parameters = method.model_dump(exclude_none=True)
            values[section][name] = {"method": method.about.id, **parameters}
    if project.settings.preset:  # which would otherwise turn these on again
        values |= {name: False for name in (*MODELS, "types") if name not in values}
    document = Document("", project.folder)
    for key, value in _tidied(values | {"checksums": input_checksums}).items():
        document.set((key,), value)
    document.move_to(out)
    return document


def _tidied(values: TomlTable) -> TomlTable:
    """Without empty settings, and with a single path as text and not as a list."""
    tidied = {}
    for key, value in values.items():
        is_empty = value in ({}, "") or (value == [] and key in _OMITTED_IF_EMPTY)
        if is_empty and key not in MODELS:  # an empty section still turns its model on
            continue
        if isinstance(value, dict):
            tidied[key] = _tidied(value)
        elif key == "path" and isinstance(value, list) and len(value) == 1:
            tidied[key] = value[0]
        else:
            tidied[key] = value
    return tidied


def log_text(progress: Progress, problems: Problems) -> str:
    """run.log: the versions, the time of each stage, and the notices."""
    libraries = ", ".join(
        f"{name} {_version(name)}" for name in ("numpy", "numba", "pandas", "rasterio", "shapely")
    )
    system = f"Python {platform.python_version()}; {platform.system()} {platform.release()}"
    lines = [f"Qingyuan {VERSION}; {system}; {libraries}", ""]
    lines += [*progress.log, ""]
    lines += [f"{problem.level} [{problem.code}] {problem}" for problem in problems]
    return "\n".join(lines) + "\n"


@cache
def _version(name: str) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return "?"
