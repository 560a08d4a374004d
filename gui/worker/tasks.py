"""The tasks that the window can give the worker process.

The window imports this module only to name a task, so each task imports its part of the engine
when it runs.
"""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from engine.core.problems import Key, Problem, Problems
from engine.core.progress import Progress
from engine.project.document import Document

if TYPE_CHECKING:
    from engine.assist.answers import CheckResult, Preview, Proposal
    from engine.core.cache import Cache
    from engine.report.figures.chart_list import Chart
    from engine.report.figures.map_layers import MapLayer
    from engine.results.reader import Results


@dataclass(frozen=True)
class Context:
    """What the worker gives every task as its first argument."""

    progress: Progress
    cache: Cache


@dataclass(frozen=True)
class ProjectSnapshot:
    """The project's text at one moment, saved or not, and the folder that its paths start from."""

    text: str
    folder: Path

    def parse(self) -> Document:
        return Document(self.text, self.folder)


def warm_up(context: Context) -> None:
    """Imports the engine ahead of the first real job."""
    import engine.assist.review  # noqa: F401


def check_project(context: Context, project: ProjectSnapshot) -> CheckResult:
    """Finds the project's problems, and the classes, zones and sources in its data."""
    from engine.assist.review import review

    return review(project.parse(), context.progress, context.cache)


def preview_input(context: Context, project: ProjectSnapshot, key: tuple[str, str]) -> Preview:
    from engine.assist.preview import preview

    return preview(project.parse(), key, context.progress, context.cache)


def run_project(context: Context, project: ProjectSnapshot, out: Path) -> list[Problem]:
    """Computes the project into the folder `out`, and returns the run's notices."""
    from engine import pipeline

    problems = Problems()
    pipeline.run(project.parse(), out, context.progress, context.cache, problems=problems)
    return list(problems)


def propose_roles(context: Context, paths: list[Path]) -> list[Proposal]:
    """Guesses which input each file is."""
    from engine.assist.proposals import propose

    return propose(paths)


def find_moved_files(context: Context, project: ProjectSnapshot, folder: Path) -> dict[Key, str]:
    """Searches a folder for the project's missing files, and returns their new paths."""
    from engine.project.relink import find_moved_files

    return find_moved_files(project.parse(), folder)


def write_template(context: Context, project: ProjectSnapshot, kind: str, path: Path) -> Path:
    """Writes a workbook for the user to fill in, with the project's zones or codes already there."""
    from engine.assist import templates

    templates.write_template(path, kind, check_project(context, project))
    return path


def pack_project(context: Context, project_file: Path, archive: Path) -> Path:
    from engine.assist import packing

    packing.pack(project_file, archive)
    return archive


def unpack_project(context: Context, archive: Path, folder: Path) -> Path:
    """Unpacks into `folder`, and returns the project file there."""
    from engine.assist import packing

    return packing.unpack_project(archive, folder)


def write_report(context: Context, results_folder: Path) -> Path:
    from engine.report import publish

    return publish.write_report(results_folder, context.progress)


def export_tables(context: Context, results: Results, path: Path) -> Path:
    from engine.report.tables.table_list import result_tables
    from engine.report.workbook import write_workbook

    write_workbook(path, results.summary.name, result_tables(results.summary))
    return path


def export_map(
    context: Context, results: Results, layer: MapLayer, outlines: str | None, path: Path
) -> Path:
    """Saves a map as a picture, with the boundaries of the zone layer named by `outlines`."""
    from engine.report import publish

    return publish.export_map(results, layer, outlines, path)


def export_chart(context: Context, results: Results, chart: Chart, path: Path) -> Path:
    from engine.report import publish

    return publish.export_chart(results, chart, path)


def draw_chart(
    context: Context, results: Results, chart: Chart, size_px: tuple[int, int], pixel_ratio: float
) -> bytes:
    """Draws a chart for the screen, and returns it as a PNG image."""
    from engine.report import publish

    return publish.chart_picture(results, chart, size_px, pixel_ratio)
