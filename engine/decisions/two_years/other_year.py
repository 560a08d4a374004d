"""Sets up the other year's models: the project again, with that year's inputs in place."""

from engine.analysis.model_setup import set_up_models
from engine.analysis.models import Models
from engine.core.i18n import tr
from engine.core.problems import Fix, Key, Problems
from engine.core.toml_types import TomlTable
from engine.core.vocabulary import DECISIONS
from engine.inputs.tables.columns.column_units import UNIT_OVERRIDDEN
from engine.loads.corrections import RAIN_FACTOR, ZoneRain
from engine.project.document import Document, table_at, value_at
from engine.project.input_schema import Inputs
from engine.project.project import chosen_values, load_project
from engine.study.study import Study, open_on_same_grid

# Settings that say how to read one file, and so say nothing of another.
_FILE_SETTINGS = {
    "path",
    "images",
    "band",
    "layer",
    "crs",
    "sheet",
    "sheets",
    "answers",
    "encoding",
    "skip",
    "as_one",
    "periods",
    "rate",
}


def other_year_models(
    study: Study, year: int, own_inputs: dict[str, TomlTable], problems: Problems
) -> Models:
    """`own_inputs` are the other year's settings by input. `problems` is a list of its own."""
    document = _other_year_project(study, year)

    def set_up() -> Models:
        return set_up_models(open_on_same_grid(study, load_project(document, problems), problems))

    models = set_up()
    # A unit set for this year's file must not override what the other year's file says.
    if inherited_units := _inherited_units_in_conflict(own_inputs, problems):
        for key in inherited_units:
            document.set(key, None)
        problems.clear()
        models = set_up()
    _warn_of_inherited_rain_unit(document, own_inputs.get("rain", {}), problems)
    return models


def other_year_document(this_year: Document) -> Document:
    """The project with the other year's inputs in place of its own, and without its decisions."""
    document = Document(this_year.text, this_year.folder)
    for name in (*DECISIONS, "observations"):
        document.set((name,), None)
    document.set(("types",), False)
    for name in Inputs.model_fields:
        if own := table_at(this_year.values, ("comparison", name)):
            inherited = table_at(this_year.values, ("inputs", name))
            if "path" in own or "images" in own:
                inherited = {
                    key: value for key, value in inherited.items() if key not in _FILE_SETTINGS
                }
            if "stations" in own:
                inherited.pop("stations_table", None)
            document.set(("inputs", name), inherited | own)
    return document


def _other_year_project(study: Study, year: int) -> Document:
    project = study.project
    document = other_year_document(project.document)
    if isinstance(study.methods.in_use.get(RAIN_FACTOR), ZoneRain):
        document.set(RAIN_FACTOR.key, chosen_values(RAIN_FACTOR, project.stated) | {"year": year})
    return document


def _inherited_units_in_conflict(own_inputs: dict[str, TomlTable], problems: Problems) -> list[Key]:
    """The keys of units that came from this year's settings, and that the other file contradicts."""
    keys = []
    for problem in problems:
        if problem.code != UNIT_OVERRIDDEN:
            continue
        for key in problem.fixes[0].changes:  # such as ("inputs", "statistics", "units", "pig")
            name = key[1]
            has_own_file = value_at(own_inputs, (name, "table" if name == "landuse" else "path"))
            if has_own_file and value_at(own_inputs, key[1:]) is None:
                keys.append(key)
    return keys


def _warn_of_inherited_rain_unit(
    document: Document, own_rain: TomlTable, problems: Problems
) -> None:
    unit_key = ("inputs", "rain", "unit")
    if "path" in own_rain and "unit" not in own_rain and document.get(unit_key, "mm") != "mm":
        message = tr("Its rain is read in 0.1 mm, as is the project's own.")
        fixes = [
            Fix(tr("The unit is {unit}", unit=unit), {unit_key: unit}) for unit in ("0.1mm", "mm")
        ]
        problems.warn("unit_assumed", message, tr("Choose the unit of rain."), *fixes)
