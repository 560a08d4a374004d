"""The examples that ship with the product."""

import shutil
import tomllib
from dataclasses import dataclass
from pathlib import Path

from engine.core.assets import ASSETS
from engine.core.files import write_error
from engine.core.i18n import listed, tr
from engine.core.problems import InputError

_ORDER = ("demo", "hanjiang", "poyang", "heihe", "hetao")
PROJECT_FILE = "project.qyproj"


@dataclass(frozen=True)
class Example:
    title: str
    description: str


def examples() -> dict[str, Example]:
    found = {
        name: tomllib.loads((ASSETS / "examples" / name / PROJECT_FILE).read_text("utf-8"))
        for name in _ORDER
    }
    return {name: Example(values["name"], values["description"]) for name, values in found.items()}


def copy_example(name: str, folder: Path) -> Path:
    """Returns the copy's project file. No file is overwritten."""
    if name not in _ORDER:
        raise InputError(
            "bad_value",
            tr("There is no example {name}.", name=name),
            tr("Choose from: {options}.", options=listed(_ORDER)),
        )
    files = sorted((ASSETS / "examples" / name).iterdir())
    if any((folder / file.name).exists() for file in files):
        message = tr("{path} already holds files of the same names.", path=folder)
        raise InputError("foreign_folder", message, tr("Choose a new or empty folder."))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for file in files:
            shutil.copyfile(
                file, folder / file.name
            )  # not its permissions: an install is read-only
    except OSError as failure:
        raise write_error(folder, failure) from failure
    return folder / PROJECT_FILE
