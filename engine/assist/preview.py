"""Shows what was read from an input: a picture, its sheets, the range and the coverage."""

from contextlib import suppress

from engine import pipeline
from engine.assist.answers import Preview
from engine.assist.map_preview import picture_grid, show_map, show_study_area
from engine.assist.table_preview import show_outlet_table, show_table
from engine.core.cache import Cache
from engine.core.i18n import listed, tr
from engine.core.problems import Problems, ProblemsError
from engine.core.progress import Progress
from engine.decisions.two_years.other_year import other_year_document
from engine.project.document import Document
from engine.report.text.numbers import format_number
from engine.study.study import Study

_MOST_GAUGES = 200


def preview(
    document: Document,
    key: tuple[str, str],
    progress: Progress | None = None,
    cache: Cache | None = None,
) -> Preview:
    """The preview of the input at a project key. Of one with problems, as much as can be shown."""
    shown = Preview()
    if key[0] == "comparison":
        document, key = other_year_document(document), ("inputs", key[1])
    with (
        suppress(ProblemsError),
        pipeline.prepared(
            document, Problems(), progress or Progress(), cache, keeps_faulty_inputs=True
        ) as (models, _),
    ):
        study, (section, name) = models.study, key
        with suppress(ProblemsError):
            show_map(study, key, shown)
        if key == ("inputs", "rain"):
            with suppress(ProblemsError):
                _show_rain(study, shown)
        if section == "inputs":
            show_table(study, name, shown)
        else:
            show_outlet_table(study, name, shown)
    return shown


def _show_rain(study: Study, shown: Preview) -> None:
    if maps := study.rain.maps():
        shown.facts.append(
            (tr("Mean yearly rain"), f"{format_number(float(maps.means_mm().sum()))} mm")
        )
        return
    gauges = study.rain.gauges()
    first, last = gauges.record.years
    if last:
        shown.facts.append((tr("Years"), f"{first}–{last}"))
    if len(gauges.record.totals):
        means = (f"{gauge} {mm:.0f} mm" for gauge, mm in gauges.record.yearly_mm.items())
        shown.facts.append((tr("Mean yearly rain"), listed(means, 8)))
    if extent := study.workspace.files.first_extent:
        grid = picture_grid(study, extent)
        show_study_area(study, grid, shown)
        shown.points = [
            (x, y, labels[0])
            for points in gauges.points
            for labels, x, y in zip(points.labels, *points.in_crs(grid.crs), strict=True)
        ][:_MOST_GAUGES]
