"""A coefficient for each land-use or soil class: the project's own, else a published one."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from engine.core.assets import CoefficientTable
from engine.core.i18n import listed, tr
from engine.core.problems import Fix, InputError, Problems
from engine.core.vocabulary import CROPLAND, LAND_CLASSES, STAND_INS
from engine.inputs.tables.lookups.lookup_rows import number_in
from engine.study.common.notes import Notes

if TYPE_CHECKING:
    from engine.study.maps.class_map import ClassMap, MapClass


@dataclass(frozen=True)
class Coefficient:
    """A value, with where it comes from."""

    value: float
    source: str
    borrowed_from: str = ""  # the name of a like class whose value stands in


@dataclass(frozen=True)
class PublishedEntry:
    """Which entry of a published table serves a class."""

    key: str
    borrowed_from: str = ""


def own_coefficient(value: float) -> Coefficient:
    return Coefficient(value, tr("This project"))


def published_entry(table: CoefficientTable, land_class: str | None) -> PublishedEntry | None:
    """The class's own entry, else that of the broader class that stands in for it."""
    if land_class is not None and land_class in table.values:
        return PublishedEntry(land_class)
    stand_in = STAND_INS.get(land_class or "")
    if stand_in is None or stand_in not in table.values:
        return None
    is_part_of_it = stand_in == "cropland" and land_class in CROPLAND
    return PublishedEntry(stand_in, "" if is_part_of_it else tr(LAND_CLASSES[stand_in]))


def published(table: CoefficientTable, land_class: str | None) -> Coefficient | None:
    """A class's value in a published table of one number for each class."""
    entry = published_entry(table, land_class)
    if entry is None:
        return None
    return Coefficient(table.values[entry.key], tr(table.source), entry.borrowed_from)


def warn_of_borrowed(quantity: str, by_name: Mapping[str, Coefficient], problems: Problems) -> None:
    """Warns of each class that takes a like class's published value."""
    borrowed = [
        f"{name} ← {each.borrowed_from}" for name, each in by_name.items() if each.borrowed_from
    ]
    if borrowed:
        message = tr(
            "{quantity}: the study does not list these classes, so they take the value of a like "
            "one: {pairs}.",
            quantity=quantity,
            pairs=listed(borrowed),
        )
        problems.warn("borrowed", message, tr("Enter your own if you have it."))


def class_values(
    class_map: ClassMap,
    column_id: str,
    notes: Notes,
    fallback: Callable[[MapClass], Coefficient | None] = lambda each: None,
    *,
    is_needed: Callable[[MapClass], bool] = lambda each: True,
    use_table: bool = True,
    fixes: Sequence[Fix] = (),
) -> list[float | None]:
    """A value for each class, in the map's order, recorded in the notes.

    It is the value set in the project file, else the lookup table's (if `use_table`), else the
    fallback's. A class in the study area that needs a value and gets none is an error.
    """
    lookup = class_map.lookup
    column = lookup.columns[column_id]
    title = tr(column.title)

    def coefficient_of(each: MapClass) -> Coefficient | None:
        if use_table:
            value = each.mean(lambda row: number_in(row, column_id))
        else:
            value = number_in(lookup.own.get(each.code, {}), column_id)
        if value is not None:
            return own_coefficient(value)
        # A blank in a column that the table has is never filled in silence.
        is_left_blank = use_table and lookup.has_column(column_id) and lookup.lists(each.code)
        return None if is_left_blank else fallback(each)

    by_code = {
        each.code: coefficient
        for each in class_map.classes
        if is_needed(each) and (coefficient := coefficient_of(each)) is not None
    }
    present = [each for each in class_map.present if is_needed(each)]
    if lacking := [each.label for each in present if each.code not in by_code]:
        usable_fixes = () if lookup.has_column(column_id) else fixes
        raise missing_coefficient_error(class_map.table_file, title, lacking, *usable_fixes)

    quantity = tr("Export coefficients") if column_id.startswith("export") else title
    warn_of_borrowed(quantity, {each.label: by_code[each.code] for each in present}, notes.problems)
    for each in present:
        coefficient = by_code[each.code]
        notes.class_values[class_map.name, each.code, column_id] = coefficient.value
        notes.used(title, each.label, coefficient.value, column.unit or "", coefficient.source)
    return [
        by_code[each.code].value if each.code in by_code else None for each in class_map.classes
    ]


def missing_coefficient_error(
    file: str, quantity: str, classes: Sequence[str], *fixes: Fix
) -> InputError:
    """The error for classes in the study area that lack a value."""
    message = tr(
        "{file}: {quantity} is not given for {classes}.",
        file=file,
        quantity=quantity,
        classes=listed(classes, 40),
    )
    mend = tr("Enter it in the lookup table, or under the parameters.")
    return InputError("missing_coefficient", message, mend, *fixes)
