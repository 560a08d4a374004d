"""The command line. It exits with 0 on success, or with 2 and the problems on stderr.

Each command imports what it needs when it runs, so that the others start quickly.
"""

from __future__ import annotations

import argparse
import codecs
import gc
import io
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from engine.core.full_paths import absolute, plain_text
from engine.core.i18n import tr
from engine.core.problems import Fix, InputError, Problem, Problems, ProblemsError
from engine.core.progress import Progress
from engine.core.version import VERSION
from engine.project.paths import projects_in, results_folder

if TYPE_CHECKING:
    from engine.summary import Summary

COMMANDS = (
    "run",
    "new",
    "check",
    "report",
    "batch",
    "example",
    "pack",
    "unpack",
    "allow",
    "selftest",
)


def _project(text: str) -> Path:
    """The project file that an argument names: the file itself, or a folder that holds just one."""
    inside = projects_in(absolute(text))
    return Path(text, inside[0].name) if len(inside) == 1 else Path(text)


def _results(text: str) -> Path:
    """The results folder that an argument names: itself, or by its project or the project's folder."""
    from engine.results.reader import SUMMARY_FILE

    project = _project(text)
    is_project = absolute(project).is_file() and not absolute(Path(text, SUMMARY_FILE)).exists()
    return results_folder(project) if is_project else Path(text)


def parser() -> argparse.ArgumentParser:
    """The commands and their arguments. A command's `work` is the function that carries it out."""
    top = argparse.ArgumentParser(
        "qingyuan",
        description=tr(
            "Soil erosion and non-point-source loads. Without a command, the window opens."
        ),
    )
    top.add_argument("--version", action="version", version=VERSION)
    commands = top.add_subparsers(dest="command", required=True)

    run = commands.add_parser("run", help=tr("compute a project"))
    run.add_argument("project", type=_project)
    run.add_argument(
        "--out", type=Path, help=tr("the results folder; by default beside the project")
    )
    run.set_defaults(work=_run)

    new = commands.add_parser("new", help=tr("propose a project for a folder of data"))
    new.add_argument("folder", type=Path)
    new.set_defaults(work=_new)

    check = commands.add_parser("check", help=tr("list a project's problems without running it"))
    check.add_argument("project", type=_project)
    check.set_defaults(work=_check)

    batch = commands.add_parser("batch", help=tr("compute many projects, into one workbook"))
    batch.add_argument(
        "projects", type=Path, nargs="+", help=tr("project files, or folders of them")
    )
    batch.add_argument("--out", type=Path, required=True)
    batch.add_argument(
        "--jobs", type=int, choices=range(1, 65), metavar="N", help=tr("the most projects at once")
    )
    batch.set_defaults(work=_batch)

    example = commands.add_parser(
        "example", help=tr("copy out an example: demo, hanjiang, poyang, heihe or hetao")
    )
    example.add_argument("name")
    example.add_argument("folder", type=Path)
    example.set_defaults(work=_example)

    report = commands.add_parser("report", help=tr("write the report into a results folder"))
    report.add_argument("folder", type=_results)
    report.set_defaults(work=_report)

    pack = commands.add_parser("pack", help=tr("put a project and its data into one file"))
    pack.add_argument("project", type=_project)
    pack.add_argument("file", type=Path)
    pack.set_defaults(work=_pack)

    unpack = commands.add_parser("unpack", help=tr("unpack such a file into a new folder"))
    unpack.add_argument("file", type=Path)
    unpack.add_argument("folder", type=Path)
    unpack.set_defaults(work=_unpack)

    allow = commands.add_parser("allow", help=tr("let projects read files on a network share"))
    allow.add_argument("share")
    allow.set_defaults(work=_allow)

    commands.add_parser("selftest", help=tr("run the demo through the real window"))
    return top


def _ascii_stand_in(failure: UnicodeError) -> tuple[str, int]:
    """What to print for characters that the console lacks: code page 936 gets 2 in place of ²."""
    assert isinstance(failure, UnicodeEncodeError)
    plain = unicodedata.normalize("NFKC", failure.object[failure.start : failure.end])
    return plain.replace("−", "-").encode("ascii", "replace").decode(), failure.end


def main(arguments: list[str]) -> int:
    """Carries out one command, and returns the exit code."""
    codecs.register_error("ascii_stand_in", _ascii_stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="ascii_stand_in")
    options = parser().parse_args(arguments)
    try:
        return int(options.work(options))
    except ProblemsError as failure:
        _print_problems(failure.problems, sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(tr("Cancelled. Earlier results are unchanged."), file=sys.stderr)
        return 130


def _print_problems(problems: Iterable[Problem], stream: TextIO) -> None:
    from engine.report.tables.basis_tables import LEVELS

    for problem in problems:
        subject = f" ({problem.subject})" if problem.subject else ""
        print(f"[{tr(LEVELS[problem.level])}] {problem}{subject}", file=stream)
        for fix in problem.fixes if problem.level == "error" else ():
            print(f"  · {fix.label}", *_as_settings(fix), sep="\n      ", file=stream)


def _as_settings(fix: Fix) -> Iterator[str]:
    """What the fix's button would write, for those who edit the project file."""
    import tomlkit

    for key, value in fix.changes.items():
        dotted = tomlkit.key([str(part) for part in key]).as_string()
        if value is None:
            yield tr("remove {key}", key=dotted)
        elif isinstance(value, dict):
            table = tomlkit.inline_table()
            table.update(value)
            yield f"{dotted} = {table.as_string()}"
        elif not (isinstance(value, list) and any(isinstance(each, dict) for each in value)):
            yield f"{dotted} = {tomlkit.item(value).as_string()}"


@contextmanager
def _progress_bar() -> Iterator[Progress]:
    """A Progress that shows as a bar on a terminal, and not at all in a file or a pipe."""
    from tqdm import tqdm

    with tqdm(total=100, leave=False, disable=None, bar_format="{l_bar}{bar}| {elapsed}") as bar:

        def show(fraction: float, text: str) -> None:
            bar.set_description(text, refresh=False)
            bar.update(round(100 * fraction) - bar.n)

        yield Progress(show)


def _run(options: argparse.Namespace) -> int:
    was_collecting = gc.isenabled()
    gc.disable()  # importing makes no garbage, and searching for it slows the start
    from engine import pipeline

    gc.freeze()
    if was_collecting:
        gc.enable()
    out = options.out or results_folder(options.project)
    with _progress_bar() as progress:
        summary = pipeline.run(options.project, out, progress)
    _print_problems([notice.as_problem() for notice in summary.notices], sys.stderr)
    _print_totals(summary)
    _print_decisions(summary)
    print(tr("The results are in {path}", path=out))
    return 0


def _print_totals(summary: Summary) -> None:
    from engine.core.quantity_keys import describe
    from engine.report.tables.table import headline_keys
    from engine.report.text.numbers import display_width, with_unit

    print(summary.name)
    quantities = {key: describe(key) for key in headline_keys(summary)}
    width = max(display_width(quantity.title) for quantity in quantities.values())
    for key, quantity in quantities.items():
        padding = " " * (width - display_width(quantity.title))
        print(f"  {quantity.title}{padding}  {with_unit(summary.totals[key], quantity.unit)}")


def _print_decisions(summary: Summary) -> None:
    from engine.report.text import decision_findings

    sentences = [
        *decision_findings.scenario_sentences(summary),
        *decision_findings.plan_sentences(summary),
        *decision_findings.interval_sentences(summary),
        *decision_findings.fit_sentences(summary),
        *decision_findings.years_sentences(summary),
    ]
    for sentence in sentences:
        print(sentence)


def _new(options: argparse.Namespace) -> int:
    from engine import pipeline
    from engine.assist.new_project import project_for_folder, proposal_lines

    project = project_for_folder(options.folder)
    print(*proposal_lines(project), sep="\n")
    print(tr("The project is {path}", path=project.path))
    problems = [each for each in pipeline.check(project.path) if each.level != "info"]
    _print_problems(problems, sys.stdout)
    open_count = sum(each.level == "error" for each in problems)
    if open_count:
        print(tr("{count} problem(s) to mend before computing", count=open_count))
    else:
        print(tr("The project can be run."))
    return 0


def _check(options: argparse.Namespace) -> int:
    from engine import pipeline

    problems = pipeline.check(options.project)
    if any(problem.level == "error" for problem in problems):
        raise ProblemsError(problems)
    _print_problems(problems, sys.stdout)
    print(tr("The project can be run."))
    return 0


def _batch(options: argparse.Namespace) -> int:
    from engine.batch import WORKBOOK_FILE, run_batch
    from engine.report.tables.batch_tables import Outcome

    def print_outcome(outcome: Outcome) -> None:
        state = tr("Unchanged since the last batch") if outcome.kept else outcome.state
        print(
            f"{outcome.name}: {state} {outcome.failure}".strip(),
            file=sys.stderr if outcome.failure else sys.stdout,
            flush=True,
        )

    outcomes = run_batch(options.projects, options.out, print_outcome, options.jobs)
    print(tr("The results are in {path}", path=options.out / WORKBOOK_FILE))
    return 0 if all(outcome.summary for outcome in outcomes) else 2


def _example(options: argparse.Namespace) -> int:
    from engine.examples import copy_example

    print(copy_example(options.name, options.folder))
    return 0


def _report(options: argparse.Namespace) -> int:
    from engine.report.publish import write_report

    problems = Problems()
    with _progress_bar() as progress:
        path = write_report(options.folder, progress, problems)
    _print_problems(problems, sys.stderr)
    print(plain_text(path))
    return 0


def _pack(options: argparse.Namespace) -> int:
    from engine.assist.packing import pack

    pack(options.project, options.file)
    print(options.file)
    return 0


def _unpack(options: argparse.Namespace) -> int:
    from engine.assist.packing import unpack_project

    print(unpack_project(options.file, options.folder))
    return 0


def _allow(options: argparse.Namespace) -> int:
    from engine.project.shares import remember_share_of, share_of

    if not (share := share_of(options.share)):
        message = tr("{path} is no share, such as //server/data.", path=options.share)
        raise InputError("bad_value", message)
    remember_share_of(share)
    print(tr("Projects may now read files on {share}.", share=share))
    return 0
