"""Opens land use and soil, and says what each code means or that none is known."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from engine.core.i18n import in_chinese, listed, tr
from engine.core.problems import Fix, InputError, Key
from engine.core.vocabulary import LAND_CLASSES, are_akin, land_class_of
from engine.inputs.maps.landuse_legends import fitting_legends, legend_class
from engine.project.input_schema import LEGENDS
from engine.study.class_grid import Coded, class_map, open_coded
from engine.study.classes import (
    TERRACED,
    ClassMap,
    MapClass,
    conversion_target,
    table_rows,
    terraced_name,
)

if TYPE_CHECKING:
    from engine.study.study import Study


def open_land_use(study: Study) -> ClassMap:
    spec, lookup = study.files.spec("landuse"), study.lookup("landuse")

    def class_of(code: str, name: str) -> str | None:
        base = code.removesuffix(TERRACED)
        stated = next((row["class"] for row in table_rows(lookup, code) if "class" in row), None)
        if stated and not land_class_of(stated):
            message = tr(
                "Land-use code {code}: {name} is no known land class.", code=code, name=stated
            )
            raise InputError(
                "unknown_class",
                message,
                tr("Choose from: {options}.", options=listed(map(tr, LAND_CLASSES.values()))),
            )
        by_legend = legend_class(spec.legend, base) if spec.legend else None
        # A numeric field drops the zero of 0201, an orchard, and 201 is a city.
        if spec.legend == "third_survey" and len(base) == 3 and (by_name := land_class_of(name)):
            by_legend = by_name if legend_class(spec.legend, f"0{base}") == by_name else by_legend
        return (
            land_class_of(stated)
            if stated
            else by_legend or land_class_of(name) or land_class_of(base)
        )

    coded = open_coded(
        study, "landuse", spec, lambda code: bool(lookup.rows_of(code) or class_of(code, ""))
    )
    found = class_map(study, coded, lookup, soil=False)
    _doubt_names(study, coded, found)
    if spec.legend:
        _doubt_table(study, spec.legend, found)
    classes = []
    for each in [*found.classes, *_absent_targets(study, found, class_of)]:
        land_class = class_of(each.code, each.name)
        name = (
            in_chinese(LAND_CLASSES[land_class])
            if land_class and each.name == each.code
            else each.name
        )
        if each.is_terraced:
            name = terraced_name(name)
        classes.append(replace(each, name=name, land_class=land_class))
    unlisted = [each for each in classes if each.area_km2 and not each.rows and not each.land_class]
    return replace(found, classes=classes, unlisted=unlisted)


def _doubt_names(study: Study, coded: Coded, found: ClassMap) -> None:
    differing = []
    for each in found.classes:
        own = coded.names.get(each.code, "")
        kinds = {land_class_of(own), land_class_of(each.name)}
        # Found only without its leading zero, a row must show by its name that it is the right one.
        is_loose = each.code[0] == "0" and each.code.removesuffix(TERRACED) not in found.lookup.rows
        if (
            each.area_km2
            and land_class_of(own)
            and len(kinds) > 1
            and (is_loose or None not in kinds)
        ):
            differing.append(f"{each.code} {own} → {each.name}")
    _warn_of_other_land(study, coded.file, differing)


def _doubt_table(study: Study, legend: str, found: ClassMap) -> None:
    """A table may refine the legend; one that contradicts it was written for another map."""
    differing = []
    for each in found.classes:
        row = found.lookup.rows.get(each.code, [{}])[0]
        listed_as = land_class_of(row.get("class") or row.get("name", ""))
        by_legend = legend_class(legend, each.code)
        if each.area_km2 and listed_as and by_legend and not are_akin(listed_as, by_legend):
            differing.append(
                f"{each.code} {tr(LAND_CLASSES[by_legend])} → {tr(LAND_CLASSES[listed_as])}"
            )
    unset: dict[Key, None] = {(key,): None for key in ("table", "classes", "columns", "units")}
    fix = study.problems.fix(tr("The table is another map's: remove it"), unset)
    _warn_of_other_land(study, tr(LEGENDS[legend]), differing, fix)


def _warn_of_other_land(study: Study, source: str, differing: list[str], *fixes: Fix) -> None:
    if differing:
        message = tr(
            "{file} and its lookup table mean different land by these codes, and the table is "
            "followed: {codes}.",
            file=source,
            codes=listed(differing),
        )
        study.problems.warn(
            "names_disagree", message, tr("Check that it is the right file."), *fixes
        )


def _absent_targets(
    study: Study, found: ClassMap, class_of: Callable[[str, str], str | None]
) -> list[MapClass]:
    """Classes that measures convert land to and the map lacks, so that they too get their values."""
    settings = study.settings
    lists = [
        *(each.measures for each in settings.scenarios),
        settings.plan.options if settings.plan else [],
    ]
    names = dict.fromkeys(
        str(each["to"]) for measures in lists for each in measures if "to" in each
    )
    if not names:
        return []
    mapped = [replace(each, land_class=class_of(each.code, each.name)) for each in found.classes]
    listed_only = []
    for code in (*found.lookup.rows, *found.lookup.own):
        rows = table_rows(found.lookup, code)
        name = rows[0].get("name", code) if rows else code
        with suppress(InputError):  # a row that is not in use may hold anything
            listed_only.append(MapClass(code, name, 0.0, rows, class_of(code, name)))
    added: list[MapClass] = []
    for name in names:
        if not conversion_target([*mapped, *added], name):
            kind = land_class_of(name)
            bare = MapClass(kind, kind, 0.0, [], kind) if kind else None
            added += filter(None, [conversion_target(listed_only, name) or bare])
    return added


def open_soil(study: Study) -> ClassMap:
    spec, lookup = study.files.spec("soil"), study.lookup("soil")
    # HWSD lists water and towns without any property: there the soil map has a gap.
    described = [
        id_ for id_, column in lookup.columns.items() if column.unit is not None and id_ != "share"
    ]
    blank = [
        code
        for code in lookup.rows
        if lookup.has_column("sand")
        and not any(id_ in row for row in lookup.rows_of(code) for id_ in described)
    ]
    coded = open_coded(study, "soil", spec, lambda code: bool(lookup.rows_of(code)), blank)
    found = class_map(study, coded, lookup, soil=True)
    by_name = [each for each in found.classes if each.name != each.code or not each.code.isascii()]
    return replace(
        found,
        unlisted=[
            each
            for each in found.classes
            if each.area_km2 and not each.rows and each not in by_name
        ],
    )


def unlisted_error(study: Study, name: str, found: ClassMap) -> InputError:
    """All codes that the legend lacks, with their areas."""
    problems, codes = study.problems, [each.code for each in found.unlisted]
    areas = listed((f"{each.code} ({each.area_km2:.3g} km²)" for each in found.unlisted), 80)
    message = tr(
        "{file} has codes that its table or legend lacks: {codes}.", file=found.file, codes=areas
    )
    fixes: list[Fix] = []
    if name == "landuse":
        legends = fitting_legends(
            each.code.removesuffix(TERRACED) for each in found.classes if each.area_km2
        )
        fixes += [
            problems.fix(
                tr("The legend is {name}", name=tr(LEGENDS[legend])), {("legend",): legend}
            )
            for legend in legends
        ]
    if other := found.lookup.other_key_for(codes):
        fixes.append(
            problems.fix(
                tr("The codes are in the column {name}", name=other), {("columns", "code"): other}
            )
        )
    if len(codes) <= 3 and all(code.isdigit() for code in codes):
        nodata = [*(study.files.spec(name).nodata or []), *map(int, codes)]
        fixes.append(problems.fix(tr("Leave these cells unassessed"), {("nodata",): nodata}))
    return InputError(
        "unknown_code", message, tr("Add them to the lookup table, or choose the legend."), *fixes
    )
