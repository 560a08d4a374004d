"""Absolute paths in the form that works on Windows: by drive letter, and of any length."""

import ntpath
import os
from pathlib import Path, PurePath

_ANY_LENGTH, _ANY_LENGTH_ON_A_SHARE = "\\\\?\\", "\\\\?\\UNC\\"
_LONG = 150  # Windows' limit is 260 characters, and what we write below a folder adds to its path


def for_any_length(text: str) -> str:
    """A Windows path, marked so that the limit does not hold, if it comes near that."""
    text = ntpath.normpath(plain_text(text))
    if len(text) < _LONG:
        return text
    return _ANY_LENGTH_ON_A_SHARE + text[2:] if text.startswith("\\\\") else _ANY_LENGTH + text


def plain_text(path: str | PurePath) -> str:
    """The path without that mark, as it is shown and stored."""
    text = str(path)
    if text.startswith(_ANY_LENGTH_ON_A_SHARE):
        return "\\\\" + text.removeprefix(_ANY_LENGTH_ON_A_SHARE)
    return text.removeprefix(_ANY_LENGTH)


def absolute(path: str | PurePath) -> Path:
    """Without following links, and without touching the disk."""
    text = os.path.abspath(plain_text(path))
    return Path(for_any_length(text) if os.name == "nt" else text)


def full_path(path: Path) -> Path:
    """With links followed. Unlike `Path.resolve`, it leaves a mapped drive its letter."""
    path = absolute(path)
    return absolute(os.path.realpath(path)) if os.name != "nt" or path.is_symlink() else path
