"""The land-use map, as the methods see it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import PurePath

from engine.core.i18n import listed, tr
from engine.core.problems import Fix, InputError, Problems, ProblemsError
from engine.inputs.maps.landuse_legends import (
    codes_without_data,
    land_under,
    legends_named_in,
    offered_legends,
)
from engine.inputs.tables.lookups.lookup_reader import Lookup
from engine.project.input_schema import LEGENDS, LanduseInput
from engine.project.schema import ProjectSettings
from engine.study.common.cells import Field, constant, looked_up
from engine.study.common.files import Lazy
from engine.study.land import land_classes
from engine.study.maps.class_map import TERRACED, ClassMap
from engine.study.maps.class_reader import measure_classes, read_codes
from engine.study.maps.coverage import MapTarget, Mask
from engine.study.maps.unlisted_codes import refuse_unlisted_codes, without_few_unlisted


@dataclass(frozen=True)
class LandUse:
    """The project's land-use map, if it has one."""

    is_given: bool
    lookup: Lazy[Lookup]
    map: Lazy[ClassMap]  # an error if the study area has a code that nothing explains
    unchecked_map: Lazy[ClassMap]  # also with such codes, for the window to show them
    legend: str | None = None

    def classified_map(self) -> ClassMap:
        """The map, for methods that go by land class. Every code present must then have one."""
        class_map = self.map()
        if classless := [each.label for each in class_map.present if not each.land_class]:
            message = tr(
                "These land-use codes have no land class: {codes}.", codes=listed(classless, 40)
            )
            mend = tr("Add a column 地类 to the lookup table, or choose the legend.")
            fixes = _legend_fixes(class_map, self.legend)
            raise InputError("unknown_class", message, mend, *fixes)
        return class_map

    def class_numbers(self) -> Field:
        """Each cell's class number; 0 everywhere in a project without a land-use map."""
        return self.map().index if self.is_given else constant(0)

    @cached_property
    def water(self) -> Mask:
        """Where no soil data is needed: on water, and on land whose C and P are both 0."""
        try:
            class_map = self.unchecked_map()
        except ProblemsError:
            return Mask(constant(False), None)
        is_water = tuple(
            each.land_class == "water" or each.number("c") == each.number("p") == 0
            for each in class_map.classes
        )
        field = looked_up(class_map.index, is_water, bool, False)
        return Mask(field, (class_map.cache_key, is_water))


def open_land_use(settings: ProjectSettings, lookup: Lazy[Lookup], target: MapTarget) -> LandUse:
    """The study's land-use part. Nothing is read until it is asked for."""
    files, problems = target.workspace.files, target.workspace.problems
    given = settings.inputs.landuse

    def read_map(spec: LanduseInput) -> ClassMap:
        return without_few_unlisted(
            partial(_read_map, spec, lookup(), settings, target), spec, problems
        )

    unchecked_map = files.lazy_input("landuse", given, read_map, is_use=False)

    def checked_map(spec: LanduseInput) -> ClassMap:
        found = unchecked_map()
        if found.unlisted:
            refuse_unlisted_codes(found, spec, problems, _legend_fixes(found, spec.legend))
        return found

    checked = files.lazy_input("landuse", given, checked_map)
    return LandUse(
        given is not None, lookup, checked, unchecked_map, given.legend if given else None
    )


def _read_map(
    spec: LanduseInput,
    lookup: Lookup,
    settings: ProjectSettings,
    target: MapTarget,
    skipped: Sequence[str],
) -> ClassMap:
    problems, legend = target.workspace.problems, spec.legend

    is_known = land_classes.known_codes(lookup, legend)
    blank = [code for code in codes_without_data(legend) if not lookup.rows_of(code)]
    codes = read_codes("landuse", spec, target, is_known, nodata_codes=[*blank, *skipped])
    sets_the_grid = not settings.inputs.dem
    cells_beyond = target.area.cells_beyond_grid() if sets_the_grid else 0
    found = measure_classes(codes, lookup, target, cells_beyond)
    land_classes.warn_if_table_contradicts_map(found, codes.own_names, problems)
    if legend:
        land_classes.warn_if_table_contradicts_legend(found, legend, problems)
        land_classes.refuse_legend_against_names(found, codes.own_names, legend, problems)
        _warn_if_named_for_another_legend(found, spec, problems)
    targets = land_classes.unmapped_targets(_conversion_targets(settings), found, legend)
    classes = [land_classes.classified(each, lookup, legend) for each in [*found.classes, *targets]]
    unlisted = [each for each in classes if each.area_km2 and not each.rows and not each.land_class]
    return replace(found, classes=classes, unlisted=unlisted)


def _conversion_targets(settings: ProjectSettings) -> list[str]:
    """What the scenarios and the plan convert land to, as the project names it."""
    measures = [measure for scenario in settings.scenarios for measure in scenario.measures]
    if settings.plan:
        measures += settings.plan.options
    return list(dict.fromkeys(str(measure["to"]) for measure in measures if "to" in measure))


def _warn_if_named_for_another_legend(
    found: ClassMap, spec: LanduseInput, problems: Problems
) -> None:
    name = PurePath(spec.path[0]).name
    named = legends_named_in(name)
    fixes = [fix for fix in _legend_fixes(found) if set(fix.changes.values()) & set(named)]
    if fixes and spec.legend and spec.legend not in named:
        message = tr(
            "By its name, {file} is {product}, but it is read with the legend {legend}.",
            file=name,
            product=tr(LEGENDS[named[0]]),
            legend=tr(LEGENDS[spec.legend]),
        )
        problems.warn("legend_doubted", message, "", *fixes)


def _legend_fixes(found: ClassMap, in_use: str | None = None) -> list[Fix]:
    """Each says what it makes of the land, since small numbers fit several legends by chance."""
    areas: dict[str, float] = defaultdict(float)
    for each in found.present:
        areas[each.code.removesuffix(TERRACED)] += each.area_km2
    return [
        Fix(
            f"{tr('The legend is {name}', name=tr(LEGENDS[legend]))} → {land_under(legend, areas)}",
            {("inputs", "landuse", "legend"): legend},
        )
        for legend in offered_legends(areas)
        if legend != in_use
    ]
