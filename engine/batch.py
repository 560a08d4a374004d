"""Runs many projects, each in a process of its own, as many at once as memory allows."""

import json
import multiprocessing
import os
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import psutil

from engine import pipeline
from engine.core.cache import Cache
from engine.core.full_paths import full_path
from engine.core.i18n import tr
from engine.core.problems import InputError, Problems, ProblemsError
from engine.core.progress import Progress
from engine.core.publishing.file_errors import reporting_write_errors
from engine.core.publishing.file_set import publish_files
from engine.core.publishing.manifest import free_name
from engine.core.publishing.one_file import publish_text
from engine.core.publishing.patience import make_folder, read_bytes, rename
from engine.core.resources import WORKING_BYTES
from engine.core.version import VERSION
from engine.inputs.archives import signature
from engine.project.document import Document
from engine.project.paths import locate, projects_in
from engine.project.project import load_project
from engine.report.tables.batch_tables import Outcome, batch_tables
from engine.report.workbook import workbook_bytes
from engine.results.reader import SUMMARY_FILE, Results
from engine.study.study import open_study
from engine.study.terrain import MOST_BYTES_PER_CELL
from engine.summary import Summary

WORKBOOK_FILE = "batch.xlsx"
_MANIFEST = ".qingyuan-batch"
_STAMPS_FILE = "batch.json"  # each finished project's stamp, by name
_STAMP = re.compile(r'\["\d.*\]')


class _Job(NamedTuple):
    """One project that is to be run."""

    name: str
    project: Path
    needed_bytes: int


def run_batch(
    paths: Sequence[Path], out: Path, tell: Callable[[Outcome], None], jobs: int | None = None
) -> list[Outcome]:
    """Runs the projects, or folders of projects, each into a folder of `out`, and writes batch.xlsx.

    A project whose results are current is not run again. `tell` is called as each project ends.
    """
    projects = _by_folder_name(_projects_in(paths))
    out = full_path(out)
    with reporting_write_errors(out):
        make_folder(out)
        stamps = _read_stamps(out)
        if not stamps and (out / _STAMPS_FILE).exists():  # it is the user's own
            rename(out / _STAMPS_FILE, free_name(out / _STAMPS_FILE))
    outcomes = {}
    to_run = {}
    for name, project in projects.items():
        if name in stamps and stamps[name] == _stamp(project, out / name):
            outcomes[name] = Outcome(name, project, Results.read(out / name).summary, kept=True)
            tell(outcomes[name])
        else:
            to_run[name] = project
    for outcome in _run_all(to_run, out, jobs or os.cpu_count() or 1):
        outcomes[outcome.name] = outcome
        if outcome.summary and (stamp := _stamp(outcome.project, out / outcome.name)):
            stamps[outcome.name] = stamp
            publish_text(out / _STAMPS_FILE, json.dumps(stamps, indent=1))
        tell(outcome)
    in_given_order = [outcomes[name] for name in projects]
    publish_files(out, {WORKBOOK_FILE: workbook_bytes("", batch_tables(in_given_order))}, _MANIFEST)
    return in_given_order


def _projects_in(paths: Sequence[Path]) -> list[Path]:
    """The project files that the paths name or hold, each once."""
    projects = []
    for path in map(full_path, paths):
        if not path.is_dir():
            projects.append(path)
            continue
        # A results folder holds a copy of its project, which is not to be run.
        inside = [
            file
            for file in projects_in(path, at_any_depth=True)
            if not file.with_name(SUMMARY_FILE).exists()
        ]
        if not inside:
            raise InputError("no_projects", tr("{path} holds no project file.", path=path))
        projects += inside
    return list(dict.fromkeys(full_path(project) for project in projects))


def _by_folder_name(projects: list[Path]) -> dict[str, Path]:
    """The projects by the name of their results folder. No two names differ in case alone."""
    stem_counts = Counter(project.stem.casefold() for project in projects)
    by_name: dict[str, Path] = {}
    for project in projects:
        stem = project.stem
        if stem_counts[stem.casefold()] > 1:
            stem = f"{project.parent.name}-{stem}"
        taken = {name.casefold() for name in by_name}
        name = stem
        number = 1
        while name.casefold() in taken:
            number += 1
            name = f"{stem}-{number}"
        by_name[name] = project
    return by_name


def _read_stamps(out: Path) -> dict[str, str]:
    try:
        stamps = dict(json.loads(read_bytes(out / _STAMPS_FILE)))
        return stamps if all(map(_STAMP.fullmatch, stamps.values())) else {}
    except (OSError, ValueError, TypeError):
        return {}


def _stamp(project: Path, results_folder: Path) -> str:
    """A text that changes with the program, the project, its inputs or its results.

    It is empty if one of those files is missing.
    """
    try:
        summary = Results.read(results_folder).summary
        inputs = [locate(path, project.parent) for path in summary.input_sizes]
        files = [project, results_folder / SUMMARY_FILE, *inputs]
        return json.dumps([VERSION, *(signature(file) for file in files)])
    except (ProblemsError, OSError):
        return ""


def _needed_bytes(project: Path) -> int:
    """The most memory that a run of the project should take, from the size of its grid."""
    problems = Problems()
    cells = 0
    with problems.catching(""):  # the run itself reports them
        loaded = load_project(Document.read(project), problems)
        study = open_study(loaded, problems, Cache(), Progress())
        with closing(study.workspace.files):
            if study.dem.is_given:
                grid = study.area.grid()
                cells = grid.rows * grid.cols
    return WORKING_BYTES + cells * MOST_BYTES_PER_CELL


def _run_all(projects: dict[str, Path], out: Path, most_at_once: int) -> Iterator[Outcome]:
    """Starts the projects in order as cores and memory come free, and yields each as it ends."""
    waiting = [_Job(name, project, _needed_bytes(project)) for name, project in projects.items()]
    free_bytes = psutil.virtual_memory().available
    running: dict[Future[Summary], tuple[_Job, ProcessPoolExecutor]] = {}
    while waiting or running:
        while waiting and len(running) < most_at_once:
            if running and waiting[0].needed_bytes > free_bytes:
                break
            job = waiting.pop(0)
            # A pool each, since a killed process breaks its whole pool.
            pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
            running[pool.submit(pipeline.run, job.project, out / job.name)] = (job, pool)
            free_bytes -= job.needed_bytes
        for finished in wait(running, return_when=FIRST_COMPLETED).done:
            job, pool = running.pop(finished)
            pool.shutdown()
            free_bytes += job.needed_bytes
            yield _outcome(job, finished)


def _outcome(job: _Job, finished: Future[Summary]) -> Outcome:
    failure = finished.exception()
    if failure is None:
        return Outcome(job.name, job.project, finished.result())
    if isinstance(failure, ProblemsError):
        errors = [problem for problem in failure.problems if problem.level == "error"]
        reasons = "\n".join(str(error) for error in errors)
    else:
        reasons = tr("The run stopped unexpectedly: {reason}", reason=repr(failure))
    return Outcome(job.name, job.project, failure=reasons)
