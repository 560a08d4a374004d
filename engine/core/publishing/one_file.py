"""Publishes one file, or one new folder."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from engine.core.publishing.file_errors import reporting_write_errors
from engine.core.publishing.patience import make_folder, patiently, rename, write_bytes
from engine.core.publishing.scratch import flush, flush_names, scratch


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a hidden path beside `path`, which takes its place if all goes well."""
    with reporting_write_errors(path), scratch(path.parent) as unfinished:
        yield unfinished
        flush(unfinished)
        rename(unfinished, path)
        flush_names(path.parent)


def publish_bytes(path: Path, data: bytes) -> None:
    """Replaces a file with these bytes, or leaves it as it was."""
    with replacing(path) as unfinished:
        write_bytes(unfinished, data)


def publish_text(path: Path, text: str) -> None:
    publish_bytes(path, text.encode())


@contextmanager
def new_folder(path: Path) -> Iterator[Path]:
    """Yields a hidden folder that becomes `path`, which must be absent or empty."""
    with reporting_write_errors(path), scratch(path.parent) as unfinished:
        make_folder(unfinished)
        yield unfinished
        for each in (*unfinished.rglob("*"), unfinished):
            (flush_names if each.is_dir() else flush)(each)
        if path.exists():
            patiently(path.rmdir)
        rename(unfinished, path)
        flush_names(path.parent)
