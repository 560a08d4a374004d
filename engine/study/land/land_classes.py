"""Says which land class each land-use code is, and doubts a table that contradicts its map."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

from engine.core.i18n import in_chinese, listed, tr
from engine.core.problems import Fix, InputError, Key, Problems
from engine.core.vocabulary import LAND_CLASSES, are_related_classes, land_class_of
from engine.inputs.maps.landuse_legends import legend_class
from engine.inputs.tables.lookups.lookup_reader import Lookup
from engine.inputs.tables.lookups.lookup_rows import text_in
from engine.project.input_schema import LEGENDS
from engine.study.maps.class_map import (
    TERRACED,
    ClassMap,
    MapClass,
    conversion_target,
    table_rows,
    terraced_name,
)


def land_class_of_code(code: str, name: str, lookup: Lookup, legend: str | None) -> str | None:
    """The class that the lookup table states; else the legend's; else that of its name or code."""
    stated = next((text_in(row, "class") for row in table_rows(lookup, code) if "class" in row), "")
    if stated:
        if not land_class_of(stated):
            message = tr(
                "Land-use code {code}: {name} is no known land class.", code=code, name=stated
            )
            mend = tr("Choose from: {options}.", options=listed(map(tr, LAND_CLASSES.values())))
            raise InputError("unknown_class", message, mend)
        return land_class_of(stated)
    plain_code, by_name = code.removesuffix(TERRACED), land_class_of(name)
    # A numeric field drops the zero of 0201, an orchard, and 201 is a city.
    may_have_lost_zero = legend == "third_survey" and len(plain_code) == 3
    if may_have_lost_zero and by_name and legend_class("third_survey", f"0{plain_code}") == by_name:
        return by_name
    by_legend = legend_class(legend, plain_code) if legend else None
    return by_legend or by_name or land_class_of(plain_code)


def known_codes(lookup: Lookup, legend: str | None) -> Callable[[str], bool]:
    """Tells whether the table or the legend explains a code."""
    return lambda code: bool(lookup.rows_of(code) or land_class_of_code(code, "", lookup, legend))


def classified(each: MapClass, lookup: Lookup, legend: str | None) -> MapClass:
    """The class with its land class filled in, and named after that if it has no name of its own."""
    land_class = land_class_of_code(each.code, each.name, lookup, legend)
    name = each.name
    if land_class and name == each.code:
        name = in_chinese(LAND_CLASSES[land_class])
    if each.is_terraced:
        name = terraced_name(name)
    return replace(each, name=name, land_class=land_class)


def unmapped_targets(names: list[str], found: ClassMap, legend: str | None) -> list[MapClass]:
    """Classes that measures convert land to and that the map lacks. They need coefficients too."""
    if not names:
        return []
    lookup = found.lookup
    mapped = [
        replace(each, land_class=land_class_of_code(each.code, each.name, lookup, legend))
        for each in found.classes
    ]
    in_table = list(_classes_in_table(lookup, legend))
    added: list[MapClass] = []
    for name in names:
        if conversion_target([*mapped, *added], name):
            continue
        if target := conversion_target(in_table, name):
            added.append(target)
        elif land_class := land_class_of(name):
            added.append(MapClass(land_class, land_class, 0.0, [], land_class))
    return added


def _classes_in_table(lookup: Lookup, legend: str | None) -> Iterable[MapClass]:
    classes = []
    for code in (*lookup.rows, *lookup.own):
        rows = table_rows(lookup, code)
        listed_name = text_in(rows[0], "name") if rows else None
        name = code if listed_name is None else listed_name
        with suppress(InputError):  # a row that is not in use may hold anything
            land_class = land_class_of_code(code, name, lookup, legend)
            classes.append(MapClass(code, name, 0.0, rows, land_class))
    return classes


def warn_if_table_contradicts_map(
    found: ClassMap, names_in_map: dict[str, str], problems: Problems
) -> None:
    """Compares the lookup table's names with those in the map's own attributes."""
    differing = []
    for each in found.present:
        name_in_map = names_in_map.get(each.code, "")
        by_map, by_table = land_class_of(name_in_map), land_class_of(each.name)
        # A row that was matched only without the code's leading zero must prove itself by its name.
        is_loose_match = (
            each.code[0] == "0" and each.code.removesuffix(TERRACED) not in found.lookup.rows
        )
        if by_map and by_map != by_table and (by_table or is_loose_match):
            differing.append(f"{each.code} {name_in_map} → {each.name}")
    _warn_of_other_land(found.file, differing, problems)


def warn_if_table_contradicts_legend(found: ClassMap, legend: str, problems: Problems) -> None:
    """A table may refine the legend; one that contradicts it was written for another map."""
    differing = []
    for each in found.present:
        row = found.lookup.rows.get(each.code, [{}])[0]
        by_table = land_class_of(text_in(row, "class") or text_in(row, "name") or "")
        by_legend = legend_class(legend, each.code)
        if by_table and by_legend and not are_related_classes(by_table, by_legend):
            differing.append(
                f"{each.code} {tr(LAND_CLASSES[by_legend])} → {tr(LAND_CLASSES[by_table])}"
            )
    unset: dict[Key, None] = {(key,): None for key in ("table", "classes", "columns", "units")}
    fix = problems.fix(tr("The table is another map's: remove it"), unset)
    _warn_of_other_land(tr(LEGENDS[legend]), differing, problems, fix)


def refuse_legend_against_names(
    found: ClassMap, names_in_map: dict[str, str], legend: str, problems: Problems
) -> None:
    """A legend that mostly contradicts the map's own names fits its codes only by chance."""
    agreeing_km2, differing_km2, differing = 0.0, 0.0, []
    for each in found.present:
        by_map = land_class_of(names_in_map.get(each.code, ""))
        by_legend = land_class_of_code(each.code, each.name, found.lookup, legend)
        if by_map and by_legend and not any("class" in row for row in each.rows):
            if are_related_classes(by_map, by_legend) or legend == "third_survey":
                agreeing_km2 += each.area_km2
            else:
                differing_km2 += each.area_km2
                differing.append(
                    f"{each.code} {names_in_map[each.code]} → {tr(LAND_CLASSES[by_legend])}"
                )
    if differing:
        message = tr(
            "{file} names its codes otherwise than the legend {legend} does: {codes}.",
            file=found.file,
            legend=tr(LEGENDS[legend]),
            codes=listed(differing),
        )
        fix = problems.fix(tr("Go by the map's own names"), {("legend",): None})
        if differing_km2 > agreeing_km2:
            raise InputError(
                "names_disagree", message, tr("Or give each its class under Codes."), fix
            )
        problems.warn("names_disagree", message, "", fix)


def _warn_of_other_land(source: str, differing: list[str], problems: Problems, *fixes: Fix) -> None:
    if differing:
        message = tr(
            "{file} and its lookup table mean different land by these codes, and the table is "
            "followed: {codes}.",
            file=source,
            codes=listed(differing),
        )
        problems.warn("names_disagree", message, tr("Check that it is the right file."), *fixes)
