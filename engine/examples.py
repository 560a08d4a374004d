"""The examples that ship with the product."""

import shutil
from pathlib import Path

from engine.core.assets import ASSETS
from engine.core.i18n import listed, msg, tr
from engine.core.problems import InputError
from engine.core.safe_writing import write_error

PROJECT_FILE = "project.qyproj"
# By the name of its folder in assets/examples: each example's title and description.
EXAMPLES = {
    "demo": (
        msg("The demo county"),
        msg(
            "Every input and every model, on real terrain with made-up data. For demonstration "
            "only."
        ),
    ),
    "hanjiang": (
        msg("Han River basin, 2015"),
        msg(
            "Loads from farmland, livestock and people in 13 cities, from one table. Data of "
            "Tang et al. 2018."
        ),
    ),
    "poyang": (
        msg("The five rivers of Poyang Lake, 2007"),
        msg("Sediment and adsorbed loads from each river's soil loss. Data of Yu et al. 2011."),
    ),
    "heihe": (msg("Heihe basin"), msg("Adsorbed loads of nine townships. Data of Xu et al. 2006.")),
    "hetao": (
        msg("The Hetao method, on made-up townships"),
        msg(
            "River entry corrected for rain and terrain, and checked against made-up observations."
        ),
    ),
}


def copy_example(name: str, folder: Path) -> Path:
    """Copies an example into the folder, overwriting no file, and returns its project file."""
    if name not in EXAMPLES:
        raise InputError(
            "bad_value",
            tr("There is no example {name}.", name=name),
            tr("Choose from: {options}.", options=listed(EXAMPLES)),
        )
    files = sorted((ASSETS / "examples" / name).iterdir())
    if any((folder / file.name).exists() for file in files):
        message = tr("{path} already holds files of the same names.", path=folder)
        raise InputError("foreign_folder", message, tr("Choose a new or empty folder."))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for file in files:
            # Copies the content without the permissions, since an installed file is read-only.
            shutil.copyfile(file, folder / file.name)
    except OSError as failure:
        raise write_error(folder, failure) from failure
    return folder / PROJECT_FILE
