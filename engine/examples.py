"""The examples that ship with the product."""

from pathlib import Path

from engine.core.assets import ASSETS
from engine.core.full_paths import absolute
from engine.core.i18n import listed, msg, tr
from engine.core.problems import InputError
from engine.core.publishing.file_errors import reporting_write_errors
from engine.core.publishing.file_set import publish_files, recover
from engine.core.publishing.patience import make_folder, read_bytes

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
    target = absolute(folder)
    recover(target)
    if any((target / file.name).exists() for file in files):
        message = tr("{path} already holds files of the same names.", path=folder)
        raise InputError("foreign_folder", message, tr("Choose a new or empty folder."))
    with reporting_write_errors(folder):
        make_folder(target)
    publish_files(target, {file.name: read_bytes(file) for file in files})
    return folder / PROJECT_FILE
