"""The health check, with what the forms need to know of the project's data."""

from contextlib import suppress

from engine import pipeline
from engine.analysis.models import Models
from engine.assist.answers import ClassRow, Review
from engine.core.cache import Cache
from engine.core.problems import Problems, ProblemsError
from engine.core.progress import Progress
from engine.core.resources import refusing_when_short
from engine.project.document import Document
from engine.study.study import Study


def review(
    document: Document, progress: Progress | None = None, cache: Cache | None = None
) -> Review:
    problems, found = Problems(), Review()
    with (
        problems.about(""),
        refusing_when_short(),
        pipeline.prepared(document, problems, progress or Progress(), cache) as (models, _),
    ):
        found.problems = list(problems)
        _gather(models, found)
        return found
    return Review(list(problems))


def _gather(models: Models, found: Review) -> None:
    study = models.study
    for name in ("landuse", "soil"):
        with suppress(ProblemsError):
            found.classes[name] = _class_rows(study, name)
    with suppress(ProblemsError):
        found.zones = {name: zones.names for name, zones in study.layout.zones.items()}
        export = study.settings.export
        found.main_layer = study.main_layer(export.zones if export else None, ("export", "zones"))
    with suppress(ProblemsError):
        statistics = study.statistics
        found.water_classes = dict(
            zip(statistics.names, statistics.water_classes or (), strict=False)
        )
    if models.export:
        found.sources = {id_: each.name for id_, each in models.export.sources.info.items()}
        found.pollutants = models.export.sources.pollutants


def _class_rows(study: Study, name: str) -> list[ClassRow]:
    rows = []
    for each in study.class_map(name).classes:
        if each.area_km2:
            used = {
                column: value
                for (map_name, code, column), value in study.class_values.items()
                if (map_name, code) == (name, each.code)
            }
            known = {"name": each.name, "class": each.land_class}
            rows.append(
                ClassRow(
                    each.code,
                    each.area_km2,
                    {**(each.rows[0] if each.rows else {}), **used, **known},
                )
            )
    return rows
