"""A value for each land-use or soil class: the project's own, else a study's."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from engine.core.assets import CoefficientTable
from engine.core.i18n import listed, tr
from engine.core.problems import Fix, InputError
from engine.core.vocabulary import CROPLAND, LAND_CLASSES, STAND_INS

if TYPE_CHECKING:
    from engine.study.classes import ClassMap, MapClass
    from engine.study.study import Study


@dataclass(frozen=True)
class UsedValue:
    """A coefficient that went into the results, for the workbook and the report."""

    quantity: str
    item: str
    value: float
    unit: str
    source: str


@dataclass(frozen=True)
class Found:
    value: Any
    source: str
    borrowed_from: str = ""  # the class whose value stands in


def published(table: CoefficientTable, source_id: str | None) -> Found | None:
    """The table's value for a class, or for the broader class that stands in for it."""
    stand_in = STAND_INS.get(source_id or "")
    if source_id in table.values:
        return Found(table.values[source_id], tr(table.source))
    if stand_in in table.values:
        is_kind_of = stand_in == "cropland" and source_id in CROPLAND
        return Found(
            table.values[stand_in],
            tr(table.source),
            "" if is_kind_of else tr(LAND_CLASSES[stand_in]),
        )
    return None


def note_borrowed(study: Study, quantity: str, found: dict[str, Found]) -> None:
    borrowed = [
        f"{label} ← {each.borrowed_from}" for label, each in found.items() if each.borrowed_from
    ]
    if borrowed:
        message = tr(
            "{quantity}: the study does not list these classes, so they take the value of a like "
            "one: {pairs}.",
            quantity=quantity,
            pairs=listed(borrowed),
        )
        study.problems.warn("borrowed", message, tr("Enter your own if you have it."))


def class_values(
    study: Study,
    classes: ClassMap,
    column_id: str,
    fallback: Callable[[MapClass], Found | None] = lambda each: None,
    *,
    needed: Callable[[MapClass], bool] = lambda each: True,
    own_first: bool = True,
    fixes: Sequence[Fix] = (),
) -> list[float | None]:
    """A column that the table has must be complete: a blank is never filled in silence."""
    lookup = classes.lookup
    column = lookup.columns[column_id]
    title, own_source = tr(column.title), tr("This project")
    found: dict[str, Found] = {}
    for each in filter(needed, classes.classes):
        value = (
            each.mean(lambda row: row.get(column_id))
            if own_first
            else lookup.own.get(each.code, {}).get(column_id)
        )
        left_blank = own_first and lookup.has_column(column_id) and lookup.lists(each.code)
        result = (
            Found(value, own_source)
            if value is not None
            else None
            if left_blank
            else fallback(each)
        )
        if result is not None:
            found[each.code] = result
    present = [each for each in classes.classes if each.area_km2 and needed(each)]
    lacking = [each.label for each in present if each.code not in found]
    if lacking:
        message = tr(
            "{file}: {quantity} is not given for {classes}.",
            file=lookup.table.file if lookup.table else classes.file,
            quantity=title,
            classes=listed(lacking, 40),
        )
        usable = () if lookup.has_column(column_id) else fixes
        raise InputError(
            "missing_coefficient",
            message,
            tr("Enter it in the lookup table, or under the parameters."),
            *usable,
        )
    note_borrowed(
        study,
        tr("Export coefficients") if column_id.startswith("export") else title,
        {each.label: found[each.code] for each in present},
    )
    study.class_values |= {
        (classes.name, each.code, column_id): found[each.code].value for each in present
    }
    study.used += [
        UsedValue(
            title, each.label, found[each.code].value, column.unit or "", found[each.code].source
        )
        for each in present
    ]
    return [found[each.code].value if each.code in found else None for each in classes.classes]
