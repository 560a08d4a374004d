"""A project file as text that can be edited key by key, keeping the user's comments."""

import os
import zipfile
from collections.abc import Iterator, MutableMapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable

from engine.core.i18n import tr
from engine.core.limits import MAX_PROJECT_BYTES
from engine.core.problems import InputError, Key
from engine.core.safe_writing import write_text
from engine.core.version import FILE_FORMAT, VERSION
from engine.project.paths import is_foreign, stored_path

SUFFIX = ".qyproj"
PACK_SUFFIX = ".qypack"
_PATH_KEYS = ("path", "table", "stations")


class Document:
    """`folder` is what the paths inside are relative to."""

    def __init__(self, text: str, folder: Path) -> None:
        self._toml = tomlkit.parse(text)
        self.folder = folder

    @classmethod
    def read(cls, path: Path) -> "Document":
        if is_pack(path):
            message = tr("{file} is a packed project.", file=path.name)
            raise InputError(
                "bad_project", message, tr("Unpack it first, or open it in the window.")
            )
        try:
            if path.stat().st_size > MAX_PROJECT_BYTES:
                raise ValueError(tr("it is too large"))
            document = cls(_decoded(path.read_bytes()), path.resolve().parent)
        except OSError as failure:
            message = tr("The project file {path} cannot be opened.", path=path)
            raise InputError("missing_file", message, tr("Check its name and place.")) from failure
        except (TOMLKitError, ValueError, RecursionError) as failure:
            raise InputError(
                "bad_project",
                tr("{file} is not a readable project: {reason}", file=path.name, reason=failure),
                tr(
                    "In a path, write / in place of \\; quotes and commas must be the English ones."
                ),
            ) from failure
        document._check_format(path.name)
        return document

    def _check_format(self, name: str) -> None:
        stated = self.get(("format",))
        if type(stated) is not int or stated < 1:
            message = tr("{file} does not say which format it has.", file=name)
            raise InputError("bad_project", message, tr("Its first line should be: format = 1"))
        if stated > FILE_FORMAT:
            raise newer_format_error(name, stated)

    @property
    def text(self) -> str:
        return self._toml.as_string()

    @property
    def values(self) -> dict[str, Any]:
        return self._toml.unwrap()

    def get(self, key: Key, default: Any = None) -> Any:
        return value_at(self.values, key, default)

    def set(self, key: Key, value: Any) -> None:
        """A value of None removes the key."""
        if key[0] != "zones" or len(key) < 2:
            self._set(key, value)
            return
        # The first zone layer may bound the study area, so each keeps its place.
        order = [*table_at(self.values, ("zones",)), key[1]]
        self._set(key, value)
        layers = table_at(tomlkit.parse(self.text).unwrap(), ("zones",))
        ordered = {name: layers[name] for name in order if name in layers}
        if list(ordered) != list(layers):
            self._set(("zones",), ordered)

    def _set(self, key: Key, value: Any) -> None:
        holder: Any = self._toml
        for depth, part in enumerate(key[:-1]):
            needed = list if isinstance(key[depth + 1], int) else MutableMapping
            if isinstance(part, str) and not isinstance(holder.get(part), needed):
                if value is None:
                    return
                holder.pop(part, None)
                holder[part] = _item({}, holder, (*key[:depth], part))
            holder = holder[part]
        if isinstance(holder, list):
            holder[key[-1]] = value  # type: ignore[index]
            return
        old = holder.get(key[-1])
        if value is None or isinstance(value, dict | list) or isinstance(old, dict | list):
            holder.pop(key[-1], None)
        if value is not None:
            holder[key[-1]] = _item(value, holder, key)

    def paths(self) -> Iterator[tuple[Key, str]]:
        """Every file that the project names, with its key."""
        return _paths_in(self.values, ())

    def move_to(self, folder: Path) -> None:
        """Rewrites the paths so that they lead to the same files from another folder."""
        for key, path in list(self.paths()):
            if path and not is_foreign(path):
                absolute = os.path.abspath(self.folder / path.replace("\\", "/"))
                self.set(key, stored_path(Path(absolute), folder))
        self.folder = folder

    def save(self, path: Path) -> None:
        moved = Document(self.text, self.folder)
        if path.resolve().parent != self.folder:
            moved.move_to(path.resolve().parent)
        write_text(path, moved.text)
        self._toml, self.folder = moved._toml, moved.folder


def is_pack(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.endswith(SUFFIX) for name in archive.namelist())
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


def newer_format_error(name: str, stated: int) -> InputError:
    return InputError(
        "newer_format",
        tr(
            "{file} has format {stated}; Qingyuan {version} reads formats up to {known}.",
            file=name,
            stated=stated,
            version=VERSION,
            known=FILE_FORMAT,
        ),
        tr("Open it with a newer Qingyuan. The file was not changed."),
    )


def value_at(values: Any, key: Key, default: Any = None) -> Any:
    for part in key:
        in_table = isinstance(values, dict) and part in values
        in_list = isinstance(values, list) and isinstance(part, int) and part < len(values)
        if not (in_table or in_list):
            return default
        values = values[part]
    return values


def table_at(values: Any, key: Key) -> dict[str, Any]:
    """Empty also where a file written by hand has something else there."""
    found = value_at(values, key)
    return found if isinstance(found, dict) else {}


def _decoded(data: bytes) -> str:
    """Notepad saves as UTF-8 with a mark, as UTF-16 or in the code page."""
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        text = data.decode("utf-16")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode("gb18030")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _item(value: Any, holder: Any, key: Key) -> Any:
    """Sections and long mappings are tables; whatever else lies in a section stays on one line."""
    if (
        key == ("scenarios",)
        and value
        and isinstance(value, list)
        and all(isinstance(item, dict) for item in value)
    ):
        tables = tomlkit.aot()
        for item in value:
            tables.append(_item(item, tables, ("scenario",)))
        return tables
    if isinstance(value, list):
        is_long = any(isinstance(item, dict) for item in value)
        return _inline(value).multiline(is_long and not isinstance(holder, InlineTable))
    if not isinstance(value, dict):
        return value
    if len(key) > 1 and (isinstance(holder, InlineTable) or key[-1] != "sources"):
        return _inline(value)
    table = tomlkit.table()
    for name, item in value.items():
        if item is not None:
            table[name] = _item(item, table, (*key, name))
    return table


def _inline(value: Any) -> Any:
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(_inline(item) for item in value)
        return array
    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update({name: _inline(item) for name, item in value.items() if item is not None})
    return table


def _paths_in(values: Any, key: Key) -> Iterator[tuple[Key, str]]:
    if isinstance(values, dict):
        for name, value in values.items():
            if name not in ("checksums", "classes", "columns", "names"):
                yield from _paths_in(value, (*key, name))
    elif isinstance(values, list):
        for position, value in enumerate(values):
            yield from _paths_in(value, (*key, position))
    elif isinstance(values, str) and [p for p in key if isinstance(p, str)][-1] in _PATH_KEYS:
        yield key, values
