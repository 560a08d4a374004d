"""The stages of a run, in order."""

import json
import shutil
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from engine.analysis import unused_inputs
from engine.analysis.ledger_builder import build_ledger
from engine.analysis.model_setup import set_up_models
from engine.analysis.models import Models
from engine.analysis.output_maps import MapWriter
from engine.analysis.summarise import summarise
from engine.core.cache import Cache
from engine.core.full_paths import full_path
from engine.core.i18n import tr
from engine.core.problems import Problem, Problems, ProblemsError
from engine.core.progress import Progress
from engine.core.publishing.file_errors import reporting_read_errors
from engine.core.publishing.patience import patiently, write_bytes
from engine.core.publishing.scratch import temporary_folder
from engine.core.resources import reporting_shortage, require_disk
from engine.decisions.decisions import Decisions
from engine.inputs.maps.grid import TILE
from engine.project.document import Document
from engine.project.project import Project, load_project
from engine.report.figures.gis_styles import store_zone_styles, write_raster_styles
from engine.report.tables.table_list import result_tables
from engine.report.text.fonts import warn_of_missing_characters
from engine.report.workbook import workbook_bytes
from engine.results import run_record
from engine.results.folder import check_destination, writing_results
from engine.results.raster_writer import MapFiles
from engine.results.reader import SUMMARY_FILE, WORKBOOK_FILE, ZONES_FILE
from engine.results.vector_writer import write_vectors
from engine.study.study import Study, open_study
from engine.summary import Notice, Summary

_DISK_BYTES_PER_CELL = 40  # of all rasters together
# How far the progress bar is after the checks, and after all computing.
_CHECKED, _COMPUTED = 0.2, 0.92


@contextmanager
def prepared(
    project: Path | Document,
    problems: Problems,
    progress: Progress,
    cache: Cache | None = None,
    block: int = TILE,
    will_run: bool = False,
    keeps_faulty_inputs: bool = False,
) -> Iterator[tuple[Models, Decisions]]:
    """Sets up a project, which adds to `problems` all that can be known before the run.

    If an input that no method uses has a fault, the project is set up again without it.
    """
    progress.stage(tr("Checking the inputs"), _CHECKED)
    cache = cache or Cache()
    cache.start_run()
    loaded = None
    with problems.catching(""):
        document = Document.read(project) if isinstance(project, Path) else project
        loaded = load_project(document, problems)
    if loaded is None:
        raise ProblemsError(problems)
    earlier_problems = list(problems)
    with ExitStack() as open_files:

        def set_up(checked: Project) -> Models:
            problems.clear()
            for problem in earlier_problems:
                problems.add(problem)
            study = open_study(
                checked, problems, cache, progress, block_size=block, will_run=will_run
            )
            open_files.enter_context(closing(study.workspace.files))
            return set_up_models(study)

        models = set_up(loaded)
        unused = unused_inputs.unused_inputs(models.study)
        faults = {} if keeps_faulty_inputs else unused_inputs.faults_of(unused, problems)
        if faults:
            models = set_up(unused_inputs.without_inputs(loaded, list(faults)))
            unused_inputs.warn_of_left_out(faults, problems)
        if not problems.errors:
            unused_inputs.tell_of_unused([name for name in unused if name not in faults], problems)
        yield models, Decisions(models)


def check(
    project: Path | Document, progress: Progress | None = None, cache: Cache | None = None
) -> list[Problem]:
    """Every problem of a project, without running it."""
    problems = Problems()
    with (
        problems.catching(""),
        reporting_shortage(),
        reporting_read_errors(),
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
) -> Summary:
    """Runs a project into the results folder `out`, or raises ProblemsError with every reason."""
    problems, progress, out = problems or Problems(), progress or Progress(), full_path(out)
    with problems.catching(""):
        check_destination(out)
    with (
        problems.catching(""),
        reporting_shortage(),
        reporting_read_errors(),
        prepared(project, problems, progress, cache, block, will_run=True) as (models, decisions),
    ):
        problems.stop_on_errors()
        with writing_results(out) as folder:
            return _compute_and_write(models, decisions, folder, out)
    raise ProblemsError(problems)


def compute(models: Models, decisions: Decisions, write_map: MapWriter | None = None) -> Summary:
    """Routes the water, sums the baseline, and works out the decisions. Writes only the maps."""
    study, progress = models.study, models.study.workspace.progress
    routed = _CHECKED + 0.3 / (1 + decisions.stage_count / 4)
    progress.stage(tr("Routing water over the terrain"), routed)
    with study.whole_grid_steps.computed(progress):
        with progress.part(tr("Soil loss and loads"), _COMPUTED, 1 + decisions.stage_count):
            ledger = build_ledger(models, write_map)
        summary = summarise(models, ledger)
        decisions.add_results(summary, ledger, write_map, _COMPUTED)
    return summary


def _compute_and_write(models: Models, decisions: Decisions, folder: Path, out: Path) -> Summary:
    """Fills `folder`, which will become `out` once it is complete."""
    study, progress = models.study, models.study.workspace.progress
    maps = None
    if study.area.has_grid:
        domain = study.area.grid_domain()
        require_disk(folder.parent, _DISK_BYTES_PER_CELL * domain.frame.rows * domain.frame.cols)
        maps = MapFiles(folder / "rasters", domain)
    with ThreadPoolExecutor(1) as background:
        checksums = background.submit(run_record.checksums, study.workspace.files, out)
        try:
            summary = compute(models, decisions, maps.write if maps else None)
            progress.stage(tr("Writing the results"), 1.0)
            if maps:
                summary.rasters = maps.finish()
        finally:
            if maps:
                maps.close()
        _write_geopackage(folder, summary, study)
        study.workspace.files.warn_of_changes()
        warn_of_missing_characters(summary, study.problems)
        summary.notices = [Notice.of(problem) for problem in study.problems]
        write_raster_styles(folder, summary)
        write_bytes(folder / WORKBOOK_FILE, workbook_bytes(summary.name, result_tables(summary)))
        as_run = run_record.project_as_run(
            study.project, study.methods, decisions.measures_as_run, checksums.result(), out
        )
        write_bytes(folder / run_record.PROJECT_FILE, as_run.text.encode())
    progress.stage(tr("Done"), 1.0)
    write_bytes(folder / "run.log", run_record.log_text(progress, study.problems).encode())
    text = json.dumps(summary.to_json_dict(), ensure_ascii=False, indent=1, allow_nan=False)
    write_bytes(folder / SUMMARY_FILE, text.encode())
    return summary


def _write_geopackage(folder: Path, summary: Summary, study: Study) -> None:
    """In the temporary folder, since SQLite refuses long paths and is slow on a share."""
    with temporary_folder() as temporary:
        summary.vectors = write_vectors(temporary, summary, study.area, study.dem, study.grid_plan)
        if summary.vectors.zones:
            patiently(store_zone_styles, temporary / ZONES_FILE, summary)
        if (temporary / ZONES_FILE).exists():
            patiently(shutil.copyfile, temporary / ZONES_FILE, folder / ZONES_FILE)
