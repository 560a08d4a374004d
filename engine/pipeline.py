"""The stages of a run, in order."""

import json
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from engine.analysis.ledger import Bookkeeper, MapWriter
from engine.analysis.models import Models, build_models
from engine.analysis.summary import notices, summarise
from engine.core.cache import Cache
from engine.core.i18n import tr
from engine.core.problems import Problem, Problems, ProblemsError
from engine.core.progress import Progress
from engine.core.resources import refusing_when_short, require_disk
from engine.decisions.decisions import Decisions
from engine.inputs.maps.grid import TILE
from engine.project.document import Document
from engine.project.project import load_project
from engine.report.figures.gis_styles import write_gis_styles
from engine.report.tables.table_list import result_tables
from engine.report.workbook import write_workbook
from engine.results import run_record
from engine.results.folder import check_destination, writing_results
from engine.results.raster_writer import MapFiles
from engine.results.reader import SUMMARY_FILE, WORKBOOK_FILE
from engine.results.vector_writer import write_vectors
from engine.study.study import Study
from engine.summary import Summary

_BYTES_PER_CELL = 40  # of all rasters together


@contextmanager
def prepared(
    project: Path | Document,
    problems: Problems,
    progress: Progress,
    cache: Cache | None = None,
    block: int = TILE,
    will_run: bool = False,
) -> Iterator[tuple[Models, Decisions]]:
    """The project's models, with all problems that can be known before the run."""
    progress.stage(tr("Checking the inputs"), 0.2)
    cache = cache or Cache()
    cache.start_run()
    study = None
    with problems.about(""):
        document = Document.read(project) if isinstance(project, Path) else project
        study = Study(load_project(document, problems), problems, cache, progress, block, will_run)
    if study is None:
        raise ProblemsError(problems)
    with closing(study.files):
        models = build_models(study)
        yield models, Decisions(models)


def check(
    project: Path | Document, progress: Progress | None = None, cache: Cache | None = None
) -> list[Problem]:
    problems = Problems()
    with (
        problems.about(""),
        refusing_when_short(),
        prepared(project, problems, progress or Progress(), cache),
    ):
        pass
    return list(problems)


def run(
    project: Path | Document,
    out: Path,
    progress: Progress | None = None,
    cache: Cache | None = None,
    block: int = TILE,
    problems: Problems | None = None,
) -> dict[str, Any]:
    problems, progress, out = problems or Problems(), progress or Progress(), out.resolve()
    with problems.about(""):
        check_destination(out)
    with (
        problems.about(""),
        refusing_when_short(out),
        prepared(project, problems, progress, cache, block, will_run=True) as (models, decisions),
    ):
        problems.stop_on_errors()
        with writing_results(out) as folder:
            return _compute(models, decisions, folder, out)
    raise ProblemsError(problems)


def _figures(models: Models, decisions: Decisions, write_map: MapWriter | None) -> dict[str, Any]:
    study, progress = models.study, models.study.progress
    progress.stage(tr("Routing water over the terrain"), 0.2 + 0.3 / (1 + decisions.stages / 4))
    with study.holding(study.heavy_steps):
        with progress.part(tr("Soil loss and loads"), 0.92, 1 + decisions.stages):
            ledger = Bookkeeper(models, write_map).ledger()
        summary = summarise(models, ledger)
        return summary | decisions.summary(ledger, summary["totals"], write_map, 0.92)


def _compute(models: Models, decisions: Decisions, folder: Path, out: Path) -> dict[str, Any]:
    study, progress = models.study, models.study.progress
    maps = MapFiles(folder / "rasters", study.grid_site) if study.on_grid else None
    require_disk(
        folder,
        _BYTES_PER_CELL * study.grid_site.frame.rows * study.grid_site.frame.cols if maps else 0,
    )
    with ThreadPoolExecutor(1) as aside:
        checksums = aside.submit(run_record.checksums, study, out)
        try:
            summary = _figures(models, decisions, maps.write if maps else None)
            progress.stage(tr("Writing the results"), 1.0)
            summary["rasters"] = maps.finish() if maps else {}
        finally:
            if maps:
                maps.close()
        summary |= {"vectors": write_vectors(folder, study, summary), "notices": notices(study)}
        typed = Summary.model_validate(summary)
        write_gis_styles(folder, typed)
        write_workbook(folder / WORKBOOK_FILE, typed.name, result_tables(typed))
        (folder / run_record.PROJECT_FILE).write_text(
            run_record.as_run(study, out, checksums.result()).text, "utf-8"
        )
    progress.stage(tr("Done"), 1.0)
    (folder / "run.log").write_text(run_record.log_text(study), "utf-8")
    (folder / SUMMARY_FILE).write_text(
        json.dumps(summary, ensure_ascii=False, indent=1, allow_nan=False), "utf-8"
    )
    return summary
