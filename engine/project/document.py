"""A project file as text that can be edited key by key, keeping the user's comments."""

import zipfile
from collections.abc import Iterator, MutableMapping
from pathlib import Path

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable

from engine.core.full_paths import absolute, full_path, plain_text
from engine.core.i18n import tr
from engine.core.limits import MAX_PROJECT_BYTES
from engine.core.problems import InputError, Key
from engine.core.publishing.one_file import publish_text
from engine.core.publishing.patience import read_bytes
from engine.core.toml_types import TomlTable, TomlValue
from engine.core.version import FILE_FORMAT, VERSION
from engine.core.vocabulary import MODELS
from engine.project.paths import is_foreign, stored_path
from engine.project.shares import remember_share_of

SUFFIX = ".qyproj"
PACK_SUFFIX = ".qypack"
_PATH_KEYS = ("path", "table", "stations")
# The keys in these tables are the user's own words.
_TABLES_WITHOUT_PATHS = ("checksums", "classes", "columns", "names", "sheets", "answers")


class Document:
    """The text of a project file, not yet checked. Its paths are relative to `folder`."""

    def __init__(self, text: str, folder: Path) -> None:
        self._toml = tomlkit.parse(text)
        self.folder = folder

    @classmethod
    def read(cls, path: Path) -> "Document":
        """Opens a project file. One that is no TOML, or has a newer format, is refused."""
        given, path = path, full_path(path)
        remember_share_of(path)
        if is_pack(path):
            message = tr("{file} is a packed project.", file=path.name)
            raise InputError(
                "bad_project", message, tr("Unpack it first, or open it in the window.")
            )
        try:
            if path.stat().st_size > MAX_PROJECT_BYTES:
                raise ValueError(tr("it is too large"))
            document = cls(_decoded(read_bytes(path)), absolute(path.parent))
        except OSError as failure:
            message = tr("The project file {path} cannot be opened.", path=given)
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
    def values(self) -> TomlTable:
        """A plain copy of all that the file says."""
        return self._toml.unwrap()

    def get(self, key: Key, default: TomlValue = None) -> TomlValue:
        return value_at(self.values, key, default)

    def set(self, key: Key, value: TomlValue) -> None:
        """Sets a key, making the tables above it if need be. A value of None removes the key."""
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

    def _set(self, key: Key, value: TomlValue) -> None:
        holder: TomlValue = self._toml
        for depth, part in enumerate(key[:-1]):
            needed = list if isinstance(key[depth + 1], int) else MutableMapping
            if isinstance(part, str) and not isinstance(holder.get(part), needed):
                if value is None:
                    return
                holder.pop(part, None)
                holder[part] = _laid_out({}, holder, (*key[:depth], part))
            holder = holder[part]
        last = key[-1]
        if isinstance(holder, list):
            holder[int(last)] = value
            return
        # A plain value is replaced where it stands, which keeps its comment.
        old = holder.get(last)
        if value is None or isinstance(value, dict | list) or isinstance(old, dict | list):
            holder.pop(last, None)
        if value is not None:
            holder[last] = _laid_out(value, holder, key)

    def paths(self) -> Iterator[tuple[Key, str]]:
        """Every file that the project names, with its key."""
        return _paths_in(self.values, ())

    def move_to(self, folder: Path) -> None:
        """Rewrites the paths so that they lead to the same files from another folder."""
        for key, path in list(self.paths()):
            if path and not is_foreign(path):
                file = absolute(Path(plain_text(self.folder), path.replace("\\", "/")))
                self.set(key, stored_path(file, folder))
        self.folder = folder

    def save(self, path: Path) -> None:
        """Writes the file, with its paths rewritten if it goes to another folder."""
        moved = Document(self.text, self.folder)
        path = full_path(path)
        remember_share_of(path)
        if (folder := absolute(path.parent)) != self.folder:
            moved.move_to(folder)
        publish_text(path, moved.text)
        self._toml, self.folder = moved._toml, moved.folder


def new_document(name: str, folder: Path) -> Document:
    """A project with no inputs, and every model turned on."""
    document = Document(f"format = {FILE_FORMAT}\n", folder)
    document.set(("name",), name)
    for section in ("inputs", *MODELS):
        document.set((section,), {})
    return document


def is_pack(path: Path) -> bool:
    """Whether the file is a packed project: a .zip with a project file in it."""
    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.endswith(SUFFIX) for name in archive.namelist())
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


def newer_format_error(name: str, stated: int) -> InputError:
    """The error for a project or results that a later release wrote."""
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


def value_at(values: TomlValue, key: Key, default: TomlValue = None) -> TomlValue:
    """The value under a key, or the default if anything on the way to it is missing."""
    for part in key:
        in_table = isinstance(values, dict) and part in values
        in_list = isinstance(values, list) and isinstance(part, int) and part < len(values)
        if not (in_table or in_list):
            return default
        values = values[part]
    return values


def table_at(values: TomlValue, key: Key) -> TomlTable:
    """The table under a key; empty if there is none, or something else stands there."""
    found = value_at(values, key)
    return found if isinstance(found, dict) else {}


def _decoded(data: bytes) -> str:
    """The text of a file that Notepad may have saved as UTF-8, UTF-16 or GBK."""
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        text = data.decode("utf-16")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode("gb18030")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _laid_out(value: TomlValue, holder: TomlValue, key: Key) -> TomlValue:
    """The value laid out for the file, where `holder` is the table that it goes into.

    Sections, scenarios and the sources get headings of their own. All else is written inline.
    """
    is_inline = isinstance(holder, InlineTable)
    if isinstance(value, list):
        are_tables = [isinstance(item, dict) for item in value]
        if key == ("scenarios",) and value and all(are_tables):
            scenarios = tomlkit.aot()
            for item in value:
                scenarios.append(_laid_out(item, scenarios, ("scenario",)))
            return scenarios
        return _inline(value).multiline(any(are_tables) and not is_inline)
    if not isinstance(value, dict):
        return value
    has_heading = len(key) == 1 or (key[-1] == "sources" and not is_inline)
    if not has_heading:
        return _inline(value)
    table = tomlkit.table()
    for name, item in value.items():
        if item is not None:
            table[name] = _laid_out(item, table, (*key, name))
    return table


def _inline(value: TomlValue) -> TomlValue:
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(_inline(item) for item in value)
        return array
    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update({name: _inline(item) for name, item in value.items() if item is not None})
    return table


def _paths_in(values: TomlValue, key: Key) -> Iterator[tuple[Key, str]]:
    if isinstance(values, dict):
        for name, value in values.items():
            if name not in _TABLES_WITHOUT_PATHS:
                yield from _paths_in(value, (*key, name))
    elif isinstance(values, list):
        for position, value in enumerate(values):
            yield from _paths_in(value, (*key, position))
    elif isinstance(values, str):
        names = [part for part in key if isinstance(part, str)]  # without the indices of lists
        if names[-1] in _PATH_KEYS:
            yield key, values
