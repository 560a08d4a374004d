"""Compares two years, on the land that is assessed in both."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd

from engine.analysis.ledger import Ledger, Variant
from engine.analysis.ledger_builder import build_ledger
from engine.analysis.models import Models
from engine.analysis.output_maps import MapWriter
from engine.analysis.totals import Totals
from engine.core import ledger_columns as columns
from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import AlreadyReportedError, Fix, InputError, Problem, Problems
from engine.core.quantity_keys import GRADE_KEYS
from engine.decisions.differences import difference_writer
from engine.decisions.two_years.other_year import other_year_models
from engine.loads.corrections import RAIN_FACTOR, ZoneRain
from engine.project.decision_schema import YEARLY_INPUTS, Comparison
from engine.project.input_schema import input_title
from engine.project.project import chosen_values
from engine.study.common.cells import all_of
from engine.summary import ComparisonResult, Quantities, ZoneMoves

Value = TypeVar("Value")
_RASTER_PREFIX = "years"


class YearComparison:
    """A project's second year, checked and ready to be compared once the baseline is known."""

    def __init__(self, settings: Comparison, models: Models) -> None:
        self._settings, self._study, self._problems = settings, models.study, models.study.problems
        self._own_inputs = {name: own for name in YEARLY_INPUTS if (own := getattr(settings, name))}
        self._check_inputs()
        self._warn_of_same_ndvi()
        self._warn_of_other_alpha_year()
        self._other_problems = Problems()
        self._other = self._under_other_years_name(
            lambda: other_year_models(
                self._study, settings.year, self._own_inputs, self._other_problems
            )
        )
        self._earlier, self._later = models, self._other
        if settings.year < settings.this_year:
            self._earlier, self._later = self._other, models

    def _check_inputs(self) -> None:
        if self._settings.year == self._settings.this_year:
            raise InputError("bad_value", tr("The two years must differ."))
        if not self._own_inputs:
            message = tr("No data are given for {year}.", year=self._settings.year)
            raise InputError("missing_input", message, tr("Give its land use, or its statistics."))
        inputs = self._study.project.settings.inputs
        if lacking := [input_title(name) for name in self._own_inputs if not getattr(inputs, name)]:
            message = tr("Only one of the two years has: {names}.", names=listed(lacking))
            raise InputError("missing_input", message, tr("Add it to the inputs."))

    def _warn_of_same_ndvi(self) -> None:
        if self._study.ndvi.is_in_use and "ndvi" not in self._own_inputs:
            message = tr(
                "Both years have the same NDVI, so a change of vegetation does not show in C."
            )
            self._problems.warn("same_ndvi", message, tr("Give the other year's image too."))

    def _warn_of_other_alpha_year(self) -> None:
        study, this_year = self._study, self._settings.this_year
        alpha = study.methods.in_use.get(RAIN_FACTOR)
        if not isinstance(alpha, ZoneRain) or study.statistics.has_column("year_rain"):
            return
        alpha_year = alpha.year or study.rain.gauges().record.years[1]
        if alpha_year != this_year:
            message = tr(
                "α is that of {year}, but the data are said to be of {other}.",
                year=alpha_year,
                other=this_year,
            )
            stated = chosen_values(RAIN_FACTOR, study.project.stated) | {"year": this_year}
            fix = Fix(tr("Change to {value}", value=this_year), {RAIN_FACTOR.key: stated})
            self._problems.warn("alpha_year", message, "", fix)

    def _under_other_years_name(self, work: Callable[[], Value]) -> Value:
        """Does the work, and reports the problems that only the other year has, headed by it."""
        results = []
        with self._other_problems.catching(""):
            results.append(work())
        already_reported = set(map(str, self._problems))
        with self._problems.with_heading(str(self._settings.year)):
            for problem in self._other_problems:
                if str(problem) not in already_reported:
                    self._problems.add(self._as_problem_of_comparison(problem))
        if self._other_problems.errors or not results:
            raise AlreadyReportedError
        return results[0]

    def _as_problem_of_comparison(self, problem: Problem) -> Problem:
        """Keeps the fixes to the other year's own inputs, and points them at [comparison]."""
        fixes = tuple(
            Fix(fix.label, {("comparison", *key[1:]): value for key, value in fix.changes.items()})
            for fix in problem.fixes
            if all(key[0] == "inputs" and key[1] in self._own_inputs for key in fix.changes)
        )
        return replace(problem, subject="comparison", fixes=fixes)

    def result(self, baseline: Ledger, write_map: MapWriter | None) -> ComparisonResult:
        with self._other.study.whole_grid_steps.computed(self._study.workspace.progress):
            return self._under_other_years_name(lambda: self._compare(baseline, write_map))

    def _compare(self, baseline: Ledger, write_map: MapWriter | None) -> ComparisonResult:
        first, last = sorted((self._settings.this_year, self._settings.year))
        in_both = None
        if self._study.area.has_grid:
            in_both = all_of([baseline.assessed, self._other.assessed_land()])
        before = build_ledger(self._earlier, None, Variant(assessed=in_both))
        earlier_grade = self._earlier.erosion_grade()
        extra_classes = {columns.EARLIER_GRADE: earlier_grade} if earlier_grade else {}
        write_change = difference_writer(write_map, before, _RASTER_PREFIX, f"{first}–{last}")
        after = build_ledger(self._later, write_change, Variant(in_both, extra_classes))

        later_totals = Totals(self._later, after)
        result = ComparisonResult(
            years=(first, last),
            earlier=Totals(self._earlier, before).figures(),
            later=later_totals.figures(),
            rasters=_RASTER_PREFIX,
        )
        self._warn_of_land_left_out(
            float(baseline.patches[columns.AREA].sum()), result.later.totals
        )
        self._warn_of_unlike_tables()
        if earlier_grade:
            result.grade_moves_km2 = _grade_moves_km2(after.patches)
            result.zone_moves = {
                layer: _zone_moves(after.patches, later_totals.zone_of_patch(layer))
                for layer in self._later.study.area.zone_layers()
            }
        return result

    def _warn_of_land_left_out(self, baseline_km2: float, compared: Quantities) -> None:
        if not self._study.area.has_grid or compared.area_km2 is None:
            return
        left_out_km2 = baseline_km2 - compared.area_km2
        if left_out_km2 > 1e-9 * baseline_km2:
            message = tr(
                "{area:.4g} km² have data in one year only, and are left out of both.",
                area=left_out_km2,
            )
            is_much = left_out_km2 > 0.01 * baseline_km2
            report = self._problems.warn if is_much else self._problems.info
            report("years_differ", message)

    def _warn_of_unlike_tables(self) -> None:
        """Names the sources and the rows that only one year's statistics have."""
        earlier, later = self._earlier, self._later
        info = earlier.source_info | later.source_info
        in_one_year = [info[each].name for each in _table_sources(earlier) ^ _table_sources(later)]
        in_one_year += _table_rows(earlier) ^ _table_rows(later)
        if in_one_year:
            message = tr(
                "Only one of the two years has: {names}.", names=listed(sorted(in_one_year))
            )
            mend = tr("Part of the change is then a change of the table.")
            self._problems.warn("years_differ", message, mend)


def _table_sources(models: Models) -> set[str]:
    return set(models.export.sources.table_coefficients) if models.export else set()


def _table_rows(models: Models) -> set[str]:
    statistics = models.study.statistics
    return set(statistics.table().names) if statistics.is_given else set()


def _grades(patches: pd.DataFrame) -> tuple[Array, Array]:
    """Each patch's earlier grade, and its km² in each later grade."""
    later_km2 = patches[list(GRADE_KEYS)].fillna(0.0).to_numpy()
    return patches[columns.EARLIER_GRADE].to_numpy(), later_km2


def _grade_moves_km2(patches: pd.DataFrame) -> list[list[float]]:
    """The km² from each earlier grade, in rows, to each later one."""
    earlier, later_km2 = _grades(patches)
    return [later_km2[earlier == grade].sum(axis=0).tolist() for grade in range(len(GRADE_KEYS))]


def _zone_moves(patches: pd.DataFrame, zone_of_patch: Array) -> dict[str, ZoneMoves]:
    earlier, later_km2 = _grades(patches)
    grades_up = np.arange(len(GRADE_KEYS)) - earlier[:, None]
    better = pd.Series((later_km2 * (grades_up < 0)).sum(axis=1)).groupby(zone_of_patch).sum()
    worse = pd.Series((later_km2 * (grades_up > 0)).sum(axis=1)).groupby(zone_of_patch).sum()
    return {
        zone: ZoneMoves(better_km2=better[zone], worse_km2=worse[zone]) for zone in better.index
    }
