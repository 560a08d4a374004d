"""Holds head counts and areas to what occurs in China, and asks where another unit would fit.

The limits are generous bounds from general knowledge. They catch a slip of 万, or 亩 for hm², and
say nothing of whether a figure is accurate.
"""

from collections.abc import Mapping

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.table_account import figure_text
from engine.core.vocabulary import CROPLAND, FARMLAND
from engine.inputs.tables.columns.declaration import Column
from engine.inputs.tables.statistics.place_levels import Level, usual_level
from engine.inputs.tables.statistics.zone_table import ZoneTable
from engine.inputs.text.units import conversion

AS_WRITTEN = "as written"
POLYGON_AREA = "polygon area"  # in km², beside the table's own columns
# The most that one zone has, in head or hm²: a village, a township, a county, any other zone.
_MOST = {
    "people": (1e5, 1e6, 5e6, 1.3e8),
    "pig": (5e5, 2e6, 6e6, 8e7),
    "cattle": (5e4, 3e5, 1.5e6, 1.2e7),
    "sheep": (2e5, 1.5e6, 6e6, 8e7),
    "poultry": (2e7, 1e8, 4e8, 3.5e9),
    "farmland": (3e4, 1.5e5, 1e6, 2e7),
    "land": (1e6, 1.5e7, 2.1e7, 1.7e8),
}
_MOST_PER_KM2 = {
    "people": 3e4,
    "pig": 5e4,
    "cattle": 1e4,
    "sheep": 2e4,
    "poultry": 2e6,
    "farmland": 150,
    "land": 150,
}
_MOST_PER_PERSON = {"pig": 500, "cattle": 300, "sheep": 1500, "poultry": 5e4, "farmland": 100}
# A smaller zone may be a single farm, and is judged as if it were this large.
_LEAST_JUDGED_KM2, _LEAST_JUDGED_PEOPLE = 1, 1000
_LEAST_MAPPED_KM2, _CUT_POLYGONS = 50, 2
_FEW_HEAD = 500  # below this, a count with a fraction is in 万, and no estimate
_LEAST_CROPLAND_HM2 = 10  # of the largest township
_LEAST_PEOPLE = 50  # of the largest township


def doubt_scale(zones: ZoneTable, column_id: str, others: Mapping[str, Array]) -> None:
    """Rescales a column as the user answers. `others` has all that is known of these zones."""
    table = zones.table
    column, header = table.columns[column_id], table.header(column_id)
    if not column.subject:
        return
    unit = table.units.of(column, header)
    values = zones.values[column_id]
    limits = _Limits(zones, column, others)
    is_odd = limits.is_too_much(values) | limits.is_too_little(values)
    # A few odd rows were typed in another unit than the rest of their column.
    rows = is_odd if _stand_out(values, is_odd) else np.ones_like(is_odd)
    from_line = table.units.other_readings(column, header)
    readings: dict[str, Array] = {}
    for other in dict.fromkeys([*from_line, *(column.usual_units if is_odd.any() else ())]):
        scaled = np.where(rows, values * (conversion(other, unit) or 1), values)
        is_new = not any(
            np.allclose(scaled, each, equal_nan=True) for each in (values, *readings.values())
        )
        if is_new and not (limits.is_too_much(scaled) | limits.is_too_little(scaled)).any():
            readings[other] = scaled
    if not (is_odd.any() or readings):
        return
    words = {"file": table.file, "column": table.header_text(column_id), "unit": unit}
    if is_odd.any() and from_line and from_line[0] in readings and rows.all():
        answer = from_line[0]
        message = tr(
            "{file}, column {column}: the unit is taken to be {unit}.", **words | {"unit": answer}
        )
        table.problems.info("unit_assumed", message, "", table.units.fix(column, unit))
    else:
        answer = _ask(zones, column, is_odd, bool(rows.all()), list(readings), words)
    if answer != AS_WRITTEN:
        zones.values[column_id] = readings[answer]
        if rows.all():
            table.record_use(column_id, answer, zones.rows)


def _stand_out(values: Array, is_odd: Array) -> bool:
    rest = values[~is_odd & (values > 0)]
    if not 0 < is_odd.sum() <= rest.size:
        return False
    return bool(np.all(np.abs(np.log10(values[is_odd] / np.median(rest))) > 2.5))


def _ask(
    zones: ZoneTable,
    column: Column,
    is_odd: Array,
    is_whole_column: bool,
    units: list[str],
    words: dict[str, str],
) -> str:
    size = conversion(words["unit"], column.unit or "") or 1
    odd_names = [zones.names[row] for row in np.flatnonzero(is_odd)]
    if odd_names:
        figures = zones.values[column.id][is_odd] / size
        message = tr(
            "{file}, column {column}: {figures} is hardly possible there. Is the unit {unit} right?",
            figures=listed(
                (
                    f"{name} {figure_text(figure)}"
                    for name, figure in zip(odd_names, figures, strict=True)
                ),
                3,
            ),
            **words,
        )
    else:
        message = tr("{file}, column {column}: the 单位 line can be read in two ways.", **words)
    answers = {
        unit: tr("The unit is {unit}", unit=unit)
        if is_whole_column
        else tr("These rows are in {unit}", unit=unit)
        for unit in units
    }
    answers[AS_WRITTEN] = tr("As written, in {unit}", unit=words["unit"])
    topic = f"unit of {words['column']}" + ("" if is_whole_column else f" in {' '.join(odd_names)}")
    return zones.table.reading.ask("implausible", topic, message, answers)


class _Limits:
    """What one quantity can be in each of a table's zones."""

    def __init__(self, zones: ZoneTable, column: Column, others: Mapping[str, Array]) -> None:
        self._zones, self._column = zones, column
        self._level = usual_level(zones.names)
        level = self._level
        if level is None and "乡镇" in zones.table.header("name").text:
            level = Level.TOWNSHIP
        kind = column.id if column.id in _MOST else "farmland" if column.id in FARMLAND else "land"
        by_level = dict(
            zip((Level.VILLAGE, Level.TOWNSHIP, Level.COUNTY), _MOST[kind], strict=False)
        )
        self._most = np.full(len(zones.names), by_level.get(level or Level.CITY, _MOST[kind][-1]))
        if "area" in others:
            self._most = np.fmin(
                self._most, np.maximum(others["area"], _LEAST_JUDGED_KM2) * _MOST_PER_KM2[kind]
            )
        # Polygons may be cut to a basin, so only all of them together say something.
        mapped_km2 = others[POLYGON_AREA].sum()
        is_judged = "area" not in others and mapped_km2 >= _LEAST_MAPPED_KM2
        self._most_in_all = (
            _CUT_POLYGONS * mapped_km2 * _MOST_PER_KM2[kind] if is_judged else np.inf
        )
        if "people" in others and kind in _MOST_PER_PERSON:
            people = np.maximum(others["people"].sum(), _LEAST_JUDGED_PEOPLE)
            self._most_in_all = np.fmin(self._most_in_all, people * _MOST_PER_PERSON[kind])

    def is_too_much(self, values: Array) -> Array:
        is_over = values > self._most
        return is_over if is_over.any() else (values > 0) & (np.nansum(values) > self._most_in_all)

    def is_too_little(self, values: Array) -> Array:
        is_given = values > 0
        has_fraction = is_given & (np.abs(values - np.round(values)) > 1e-6)
        largest = np.max(values, initial=0, where=is_given)
        is_township = self._level is not None and self._level <= Level.TOWNSHIP
        if self._column.subject == "land":
            others = [
                self._zones.values[id_]
                for id_ in CROPLAND
                if id_ in self._zones.values and id_ != self._column.id
            ]
            is_alone = all(np.nansum(each) < _LEAST_CROPLAND_HM2 * len(each) for each in others)
            is_cropland = self._column.id in CROPLAND and is_township and is_alone
            return is_given & (
                is_cropland and largest < _LEAST_CROPLAND_HM2 and self._is_printed_with_fraction()
            )
        if self._column.id == "people" and is_township and largest < _LEAST_PEOPLE:
            return is_given
        if largest < _FEW_HEAD:
            return is_given & has_fraction.any()
        is_small = has_fraction & (values < largest / 300)
        return is_small & (has_fraction == is_small).all()

    def _is_printed_with_fraction(self) -> bool:
        table = self._zones.table
        return bool(np.any(table.printed(table.position(self._column.id)) % 1 > 0))
