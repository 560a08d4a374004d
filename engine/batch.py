"""Runs many projects, each in a process of its own, as many at once as memory allows."""

import json
import multiprocessing
import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from contextlib import closing
from pathlib import Path
from typing import Any

import psutil

from engine import pipeline
from engine.core.cache import Cache
from engine.core.i18n import tr
from engine.core.problems import InputError, Problems, ProblemsError
from engine.core.progress import Progress
from engine.core.resources import WORKING_BYTES
from engine.core.safe_writing import write_error, write_text
from engine.core.version import VERSION
from engine.inputs.archives import signature
from engine.inputs.maps.grid import TILE
from engine.project.document import Document
from engine.project.paths import locate
from engine.project.project import load_project
from engine.report.tables.batch_tables import Outcome, batch_tables
from engine.report.workbook import write_workbook
from engine.results.folder import claim, make_room
from engine.results.reader import SUMMARY_FILE, Results
from engine.study.relief import MOST_BYTES_PER_CELL
from engine.study.study import Study

WORKBOOK_FILE = "batch.xlsx"
_MANIFEST = ".qingyuan-batch"
_DONE_FILE = "batch.json"


def run_batch(
    paths: Sequence[Path], out: Path, tell: Callable[[Outcome], None], jobs: int | None = None
) -> list[Outcome]:
    """`paths` are projects, or folders of them. A project whose results are current is not run
    again.
    """
    projects, out = _named(_projects_in(paths)), out.resolve()
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as failure:
        raise write_error(out, failure) from failure
    done, outcomes = _read_done(out), {}
    for name, project in projects.items():
        if name in done and done[name] == _stamp(project, out / name):
            outcomes[name] = Outcome(name, project, Results.read(out / name).summary, kept=True)
            tell(outcomes[name])
    waiting = {name: project for name, project in projects.items() if name not in outcomes}
    for outcome in _run_all(waiting, out, jobs or os.cpu_count() or 1):
        outcomes[outcome.name] = outcome
        if outcome.summary and (stamp := _stamp(outcome.project, out / outcome.name)):
            done[outcome.name] = stamp
            write_text(out / _DONE_FILE, json.dumps(done, indent=1))
        tell(outcome)
    ordered = [outcomes[name] for name in projects]
    try:
        make_room(out, [WORKBOOK_FILE], _MANIFEST)
        write_workbook(out / WORKBOOK_FILE, "", batch_tables(ordered))
        claim(out, [WORKBOOK_FILE], _MANIFEST)
    except OSError as failure:
        raise write_error(out / WORKBOOK_FILE, failure) from failure
    return ordered


def _projects_in(paths: Sequence[Path]) -> list[Path]:
    found: list[Path] = []
    for path in paths:
        if not path.is_dir():
            found.append(path)
            continue
        # A results folder holds a copy of its project.
        inside = [
            each
            for each in sorted(path.rglob("*.qyproj"))
            if not each.with_name(SUMMARY_FILE).exists()
        ]
        if not inside:
            raise InputError("no_projects", tr("{path} holds no project file.", path=path))
        found += inside
    return list(dict.fromkeys(path.resolve() for path in found))


def _named(projects: list[Path]) -> dict[str, Path]:
    """A folder name for each, different also where case does not count."""
    stems = Counter(project.stem.casefold() for project in projects)
    named: dict[str, Path] = {}
    for project in projects:
        base = (
            project.stem
            if stems[project.stem.casefold()] == 1
            else f"{project.parent.name}-{project.stem}"
        )
        name, number = base, 1
        while name.casefold() in map(str.casefold, named):
            number += 1
            name = f"{base}-{number}"
        named[name] = project
    return named


def _read_done(out: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((out / _DONE_FILE).read_text("utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


def _stamp(project: Path, folder: Path) -> str:
    """Changes with the program, the project, any of its files, or the results. Empty if one is
    missing.
    """
    try:
        inputs = [
            locate(path, project.parent) for path in Results.read(folder).summary["input_sizes"]
        ]
        return json.dumps([VERSION, *map(signature, [project, folder / SUMMARY_FILE, *inputs])])
    except (ProblemsError, OSError):
        return ""


def _needed_bytes(project: Path) -> int:
    problems, cells = Problems(), 0
    with problems.about(""):  # the run itself reports them
        study = Study(
            load_project(Document.read(project), problems), problems, Cache(), Progress(), TILE
        )
        with closing(study.files):
            cells = study.grid.rows * study.grid.cols if study.settings.inputs.dem else 0
    return WORKING_BYTES + cells * MOST_BYTES_PER_CELL


def _run_all(projects: dict[str, Path], out: Path, jobs: int) -> Iterator[Outcome]:
    waiting = [(name, _needed_bytes(project)) for name, project in projects.items()]
    free = psutil.virtual_memory().available
    running: dict[Future[dict[str, Any]], tuple[str, int, ProcessPoolExecutor]] = {}
    while waiting or running:
        while waiting and len(running) < jobs and (not running or waiting[0][1] <= free):
            name, needed = waiting.pop(0)
            # A pool each, since a killed process breaks its whole pool.
            pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
            running[pool.submit(pipeline.run, projects[name], out / name)] = name, needed, pool
            free -= needed
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            name, needed, pool = running.pop(future)
            pool.shutdown()
            free += needed
            yield _outcome(name, projects[name], future)


def _outcome(name: str, project: Path, future: Future[dict[str, Any]]) -> Outcome:
    failure = future.exception()
    if failure is None:
        return Outcome(name, project, future.result())
    if isinstance(failure, ProblemsError):
        return Outcome(
            name,
            project,
            failure="\n".join(str(each) for each in failure.problems if each.level == "error"),
        )
    return Outcome(
        name, project, failure=tr("The run stopped unexpectedly: {reason}", reason=repr(failure))
    )
