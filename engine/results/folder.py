"""Replaces a results folder as a whole, so that it always holds one run's results.

The new folder is filled in hiding, flushed, and given the user's files. Two renames then exchange
it for the old one. Whoever next reads or writes the results mends an interruption.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from engine.core.i18n import tr
from engine.core.parallel import in_parallel
from engine.core.problems import InputError
from engine.core.publishing import file_set, manifest
from engine.core.publishing.file_errors import reporting_write_errors
from engine.core.publishing.patience import make_folder, patiently, rename, write_bytes
from engine.core.publishing.scratch import (
    flush,
    flush_names,
    in_role,
    is_abandoned,
    reserved,
    scratch,
    sweep,
)
from engine.results.user_files import MANIFEST, carry_over, names_under

_EARLIER = "earlier"


def check_destination(out: Path) -> None:
    """Refuses a destination unless it is new, an empty folder, or holds earlier results."""
    recover(out)
    with reporting_write_errors(out):
        if not out.exists() or (out / MANIFEST).is_file():
            return
        if not out.is_dir() or any(names_under(out)):
            message = tr(
                "{path} holds other things than Qingyuan's results, and is not replaced.", path=out
            )
            raise InputError("foreign_folder", message, tr("Choose a new or empty folder."))


def recover(out: Path) -> None:
    """Finishes or undoes what an interrupted run or report left. What it cannot, it leaves."""
    if not out.name:
        return
    left = [*filter(is_abandoned, in_role(out.parent, _EARLIER, out.name))]
    of_older_version = out.with_name(f".{out.name}.{_EARLIER}")
    for earlier in (*left, of_older_version):
        with suppress(OSError):
            if not (out / MANIFEST).exists() and (earlier / MANIFEST).is_file():
                _restore(earlier, out)
            elif earlier.is_dir() and (out / MANIFEST).is_file():
                _retire(earlier, out)
    sweep(out.parent)
    if os.path.isfile(out / MANIFEST):  # noqa: PTH113 (never raises)
        file_set.recover(out)


def _restore(earlier: Path, out: Path) -> None:
    """The user may have made the folder anew meanwhile, and put files into it."""
    if out.is_dir():
        for file in patiently(lambda: list(out.iterdir())):
            rename(file, manifest.free_name(earlier / file.name))
        patiently(out.rmdir)
    if not out.exists():
        rename(earlier, out)


def _retire(earlier: Path, out: Path) -> None:
    """It loses its name first, so that half of it is never taken for earlier results."""
    carry_over(earlier, out, only_new=True)
    flush_names(out)
    with scratch(out.parent) as waste:
        rename(earlier, waste)


@contextmanager
def writing_results(out: Path) -> Iterator[Path]:
    """Yields a folder to write into, which takes the place of `out` if all goes well."""
    check_destination(out)
    with reporting_write_errors(out), scratch(out.parent) as work:
        make_folder(work)
        yield work
        _seal(work)
        check_destination(out)
        if (out / MANIFEST).is_file():
            carry_over(out, work)
        for folder in (*filter(Path.is_dir, patiently(lambda: list(work.iterdir()))), work):
            flush_names(folder)
        _exchange(work, out)


def _seal(work: Path) -> None:
    """Brings every file onto the disk, and lists it as ours."""

    def flushed(name: str) -> list[int]:
        flush(work / name)
        return manifest.entry_of(work / name)

    names = [name for name in names_under(work) if not name.endswith("/")]
    entries = dict(zip(names, in_parallel(flushed, names), strict=True))
    write_bytes(work / MANIFEST, manifest.as_bytes(entries))
    flush(work / MANIFEST)


def _exchange(work: Path, out: Path) -> None:
    try:
        with reserved(out.parent, _EARLIER, out.name) as earlier:
            if (out / MANIFEST).is_file():
                rename(out, earlier)  # Windows refuses this while Excel has a file in it open
            elif out.exists():
                sweep(out)
                patiently(out.rmdir)
            rename(work, out)
            flush_names(out.parent)
    finally:
        recover(out)
