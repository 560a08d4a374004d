"""Two years side by side: the same project, with some inputs of another year."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from engine.analysis.ledger import Bookkeeper, Departure, Ledger, MapWriter, assessed_land
from engine.analysis.models import Models, build_models
from engine.analysis.totals import Totals
from engine.core.i18n import listed, tr
from engine.core.problems import AlreadyReportedError, Fix, InputError, Problem, Problems
from engine.core.quantity_keys import GRADE_KEYS
from engine.core.vocabulary import DECISIONS
from engine.decisions.differences import difference_writer
from engine.decisions.places import all_of
from engine.erosion.grades import grade
from engine.inputs.tables.column_units import UNIT_OVERRIDDEN
from engine.loads.corrections import RAIN_FACTOR, ZoneRain
from engine.project.decision_schema import YEARLY_INPUTS, Comparison
from engine.project.document import Document, table_at, value_at
from engine.project.input_schema import input_title
from engine.project.project import chosen_values, load_project
from engine.study.cells import Field

_EARLIER_GRADE = "earlier grade #"
# What tells how to read one file says nothing of another.
_OF_THE_FILE = {"path", "images", "band", "layer", "crs", "sheet", "encoding"}


class TwoYears:
    def __init__(self, models: Models, settings: Comparison) -> None:
        self._study, self._settings = models.study, settings
        self._changed = {
            name: values for name in YEARLY_INPUTS if (values := getattr(settings, name))
        }
        if settings.year == settings.this_year:
            raise InputError("bad_value", tr("The two years must differ."))
        if not self._changed:
            message = tr("No data are given for {year}.", year=settings.year)
            raise InputError("missing_input", message, tr("Give its land use, or its statistics."))
        if lacking := [
            name for name in self._changed if not getattr(models.study.settings.inputs, name)
        ]:
            message = tr(
                "Only one of the two years has: {names}.", names=listed(map(input_title, lacking))
            )
            raise InputError("missing_input", message, tr("Add it to the inputs."))
        self._note_doubts()
        self._problems = Problems()
        self._other = self._guarded(self._build)
        years = {settings.this_year: models, settings.year: self._other}
        self._years = dict(sorted(years.items()))

    def _note_doubts(self) -> None:
        study, this_year = self._study, self._settings.this_year
        if study.ndvi_in_use and "ndvi" not in self._changed:
            message = tr(
                "Both years have the same NDVI, so a change of vegetation does not show in C."
            )
            study.problems.warn("same_ndvi", message, tr("Give the other year's image too."))
        alpha = study.methods.get(RAIN_FACTOR)
        if isinstance(alpha, ZoneRain) and not study.has_column("year_rain"):
            year = alpha.year or study.gauges.record.years[1]
            if year != this_year:
                message = tr(
                    "α is that of {year}, but the data are said to be of {other}.",
                    year=year,
                    other=this_year,
                )
                stated = chosen_values(RAIN_FACTOR, study.project.stated) | {"year": this_year}
                fix = Fix(tr("Change to {value}", value=this_year), {RAIN_FACTOR.key: stated})
                study.problems.warn("alpha_year", message, "", fix)

    def _guarded(self, work: Callable[[], Any]) -> Any:
        """Passes on the other year's own problems, under its name."""
        found = None
        with self._problems.about(""):
            found = work()
        own = set(map(str, self._study.problems))
        with self._study.problems.headed(str(self._settings.year)):
            for problem in self._problems:
                if str(problem) not in own:
                    self._study.problems.add(self._moved(problem))
        if self._problems.errors:
            raise AlreadyReportedError
        return found

    def _moved(self, problem: Problem) -> Problem:
        fixes = tuple(
            Fix(fix.label, {("comparison", *key[1:]): value for key, value in fix.changes.items()})
            for fix in problem.fixes
            if all(key[0] == "inputs" and key[1] in self._changed for key in fix.changes)
        )
        return replace(problem, subject="comparison", fixes=fixes)

    def _build(self) -> Models:
        study = self._study
        document = Document(study.project.document.text, study.project.folder)
        for name in (*DECISIONS, "observations"):
            document.set((name,), None)
        document.set(("types",), False)
        for name, values in self._changed.items():
            inherited = table_at(study.project.stated, ("inputs", name))
            own_file = _OF_THE_FILE if {"path", "images"} & {*values} else set()
            document.set(
                ("inputs", name), {k: v for k, v in inherited.items() if k not in own_file} | values
            )
        if isinstance(study.methods.get(RAIN_FACTOR), ZoneRain):
            alpha = chosen_values(RAIN_FACTOR, study.project.stated)
            document.set(RAIN_FACTOR.key, alpha | {"year": self._settings.year})
        models = self._in_its_own_units(document)
        self._doubt_rain_unit(document)
        return models

    def _in_its_own_units(self, document: Document) -> Models:
        """A unit set for this year's file must not override what the other year's file says."""
        models = self._models_of(document)
        inherited_units = [
            key
            for problem in self._problems
            if problem.code == UNIT_OVERRIDDEN
            for key in problem.fixes[0].changes
            if value_at(self._changed, (key[1], "table" if key[1] == "landuse" else "path"))
            and value_at(self._changed, key[1:]) is None
        ]
        for key in inherited_units:
            document.set(key, None)
        if inherited_units:
            self._problems.clear()
            models = self._models_of(document)
        return models

    def _doubt_rain_unit(self, document: Document) -> None:
        rain = self._changed.get("rain", {})
        if (
            "path" in rain
            and "unit" not in rain
            and document.get(("inputs", "rain", "unit"), "mm") != "mm"
        ):
            message = tr("Its rain is read in 0.1 mm, as is the project's own.")
            fixes = (
                Fix(tr("The unit is {unit}", unit=unit), {("inputs", "rain", "unit"): unit})
                for unit in ("0.1mm", "mm")
            )
            self._problems.warn("unit_assumed", message, tr("Choose the unit of rain."), *fixes)

    def _models_of(self, document: Document) -> Models:
        project = load_project(document, self._problems)
        return build_models(self._study.sibling(project, self._problems))

    def summary(self, baseline: Ledger, write_map: MapWriter | None) -> dict[str, Any]:
        with self._study.holding(self._other.study.heavy_steps):
            found: dict[str, Any] = self._guarded(lambda: self._compared(baseline, write_map))
        return found

    def _compared(self, baseline: Ledger, write_map: MapWriter | None) -> dict[str, Any]:
        (first, earlier), (last, later) = self._years.items()
        shared = (
            all_of([baseline.assessed, assessed_land(self._other)]) if self._study.on_grid else None
        )
        before = Bookkeeper(earlier, None, Departure(assessed=shared)).ledger()
        grades = _grades(earlier)
        keys = {_EARLIER_GRADE: grades} if grades else {}
        write = difference_writer(write_map, before, "years", f"{first}–{last}")
        after = Bookkeeper(later, write, Departure(keys, assessed=shared)).ledger()
        sums = [Totals(earlier, before), Totals(later, after)]
        sides = [
            {"totals": each.whole, "zones": each.zones(), "sources": each.sources()}
            for each in sums
        ]
        self._warn(float(baseline.patches.area_km2.sum()), sums[1].whole)
        found = {"years": [first, last], "earlier": sides[0], "later": sides[1], "rasters": "years"}
        return found | (_moves(later, after, sums[1]) if grades else {})

    def _warn(self, own_km2: float, later: dict[str, float]) -> None:
        study = self._study
        lost_km2 = own_km2 - later.get("area_km2", own_km2)
        if study.on_grid and lost_km2 > 1e-9 * own_km2:
            message = tr(
                "{area:.4g} km² have data in one year only, and are left out of both.",
                area=lost_km2,
            )
            (study.problems.warn if lost_km2 > 0.01 * own_km2 else study.problems.info)(
                "years_differ", message
            )
        info = [
            models.export.sources.info if models.export else {} for models in self._years.values()
        ]
        tables = [
            models.export.sources.table_coefficients if models.export else {}
            for models in self._years.values()
        ]
        lone = [(info[0] | info[1])[source].name for source in tables[0].keys() ^ tables[1].keys()]
        if study.settings.inputs.statistics:
            rows = [set(models.study.statistics.names) for models in self._years.values()]
            lone += rows[0] ^ rows[1]
        if lone:
            message = tr("Only one of the two years has: {names}.", names=listed(sorted(lone)))
            study.problems.warn(
                "years_differ", message, tr("Part of the change is then a change of the table.")
            )


def _grades(models: Models) -> Field | None:
    loss = models.soil_loss
    if loss is None or (tolerance := loss.tolerance_t_km2) is None:
        return None
    return lambda cells: grade(cells[loss.modulus], tolerance)


def _moves(models: Models, ledger: Ledger, totals: Totals) -> dict[str, Any]:
    """km² from each earlier grade, in rows, to each later one."""
    patches = ledger.patches
    areas, earlier = (
        patches[list(GRADE_KEYS)].fillna(0.0).to_numpy(),
        patches[_EARLIER_GRADE].to_numpy(),
    )
    steps = np.arange(len(GRADE_KEYS)) - earlier[:, None]
    moved = patches[[]].assign(
        better_km2=(areas * (steps < 0)).sum(axis=1), worse_km2=(areas * (steps > 0)).sum(axis=1)
    )
    return {
        "grade_moves_km2": [
            areas[earlier == n].sum(axis=0).tolist() for n in range(len(GRADE_KEYS))
        ],
        "zone_moves": {
            layer: moved.groupby(totals.zone_names(layer)).sum().to_dict("index")
            for layer in models.study.layout.zones
        },
    }
