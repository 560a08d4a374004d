"""What the worker process does. Nothing here imports Qt, and the engine is imported on first use."""

import multiprocessing
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from engine.core.cache import Cache
from engine.core.problems import Problem, Problems, ProblemsError
from engine.core.progress import CancelledError, Progress
from engine.project.document import Document

Source = tuple[str, Path]  # a project's text, and its folder
_CACHE_BYTES = 600_000_000


@dataclass(frozen=True)
class Context:
    progress: Progress
    cache: Cache


def serve(pipe: Any, cancelled_job: Any) -> None:
    """One job after another. The cache lives on between them, which makes a second run quick."""
    cache, parent = Cache(_CACHE_BYTES), multiprocessing.parent_process()
    try:
        pipe.send(("ready", None))
        while True:
            number, function, arguments = pipe.recv()

            def is_cancelled(number: int = number) -> bool:
                return cancelled_job.value == number or (
                    parent is not None and not parent.is_alive()
                )

            progress = Progress(lambda *shown: pipe.send(("progress", shown)), is_cancelled)
            pipe.send(_outcome(function, Context(progress, cache), arguments))
    except (EOFError, OSError, KeyboardInterrupt):
        return  # the window has gone


def _outcome(
    function: Callable[..., Any], context: Context, arguments: tuple[Any, ...]
) -> tuple[str, Any]:
    try:
        return "done", function(context, *arguments)
    except CancelledError:
        return "cancelled", None
    except ProblemsError as failure:
        return "problems", failure.problems
    except Exception:
        return "crashed", traceback.format_exc()


def warm_up(context: Context) -> None:
    import engine.assist.review  # noqa: F401


def review(context: Context, source: Source) -> Any:
    from engine.assist.review import review

    return review(Document(*source), context.progress, context.cache)


def preview(context: Context, source: Source, key: tuple[str, str]) -> Any:
    from engine.assist.preview import preview

    return preview(Document(*source), key, context.progress, context.cache)


def run(context: Context, source: Source, out: Path) -> list[Problem]:
    from engine import pipeline

    problems = Problems()
    pipeline.run(Document(*source), out, context.progress, context.cache, problems=problems)
    return list(problems)


def propose(context: Context, paths: list[Path]) -> Any:
    from engine.assist.proposals import propose

    return propose(paths)


def relinks(context: Context, source: Source, folder: Path) -> Any:
    from engine.project.relink import relinks

    return relinks(Document(*source), folder)


def template(context: Context, source: Source, kind: str, path: Path) -> Path:
    from engine.assist.templates import write_template

    write_template(path, kind, review(context, source))
    return path


def pack(context: Context, project: Path, target: Path) -> Path:
    from engine.assist.packing import pack

    pack(project, target)
    return target


def unpack(context: Context, archive: Path, folder: Path) -> Path:
    from engine.assist.packing import unpack_project

    return unpack_project(archive, folder)


def report(context: Context, folder: Path) -> Path:
    from engine.report.publish import write_report

    return write_report(folder, context.progress)


def workbook(context: Context, results: Any, path: Path) -> Path:
    from engine.report.tables.table_list import result_tables
    from engine.report.workbook import write_workbook

    write_workbook(path, results.summary["name"], result_tables(results.summary))
    return path


def map_file(context: Context, *arguments: Any) -> Path:
    from engine.report.publish import export_map

    return export_map(*arguments)


def chart_file(context: Context, *arguments: Any) -> Path:
    from engine.report.publish import export_chart

    return export_chart(*arguments)


def chart_picture(context: Context, *arguments: Any) -> bytes:
    from engine.report.publish import chart_picture

    return chart_picture(*arguments)
