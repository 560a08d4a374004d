"""Checks a project for the window, and finds the classes, zones and sources that its forms list."""

from contextlib import suppress

from engine import pipeline
from engine.analysis.models import Models
from engine.assist.answers import CheckResult, ClassRow
from engine.core.cache import Cache
from engine.core.problems import Problems, ProblemsError
from engine.core.progress import Progress
from engine.core.resources import reporting_shortage
from engine.project.document import Document
from engine.study.common.notes import Notes
from engine.study.maps.class_map import ClassMap


def review(
    document: Document, progress: Progress | None = None, cache: Cache | None = None
) -> CheckResult:
    """Checks the project. What its forms need is found also where it has errors."""
    problems, found = Problems(), CheckResult()
    with (
        problems.catching(""),
        reporting_shortage(),
        pipeline.prepared(document, problems, progress or Progress(), cache) as (models, _),
    ):
        found.problems = list(problems)
        _add_what_forms_need(models, found)
        return found
    return CheckResult(list(problems))


def _add_what_forms_need(models: Models, found: CheckResult) -> None:
    """Each part is added if it can be read, whatever is wrong with the others."""
    study, area = models.study, models.study.area
    for class_map in (study.landuse.unchecked_map, study.soil.unchecked_map):
        with suppress(ProblemsError):
            found.classes[class_map().name] = _class_rows(class_map(), study.notes)
    with suppress(ProblemsError):
        found.zones = {name: zones.names for name, zones in area.zone_layers().items()}
        export = study.project.settings.export
        found.main_layer = area.main_layer(export.zones if export else None, ("export", "zones"))
    with suppress(ProblemsError):
        table = study.statistics.table()
        found.water_classes = dict(zip(table.names, table.water_classes or (), strict=False))
    if models.export:
        found.sources = {source: info.name for source, info in models.source_info.items()}
        found.pollutants = models.export.sources.pollutants


def _class_rows(class_map: ClassMap, notes: Notes) -> list[ClassRow]:
    """Each class in the study area, with its table row and the values that the methods used."""
    rows = []
    for each in (*class_map.present, *class_map.left_out):
        values: dict[str, float | str | None] = dict(each.rows[0]) if each.rows else {}
        for (map_name, code, column_id), value in notes.class_values.items():
            if (map_name, code) == (class_map.name, each.code):
                values[column_id] = value
        values |= {"name": each.name, "class": each.land_class}
        rows.append(ClassRow(each.code, each.area_km2, values))
    return rows
