"""On Windows, the library that reads NetCDF-4 opens no path with Chinese in it."""

import atexit
import os
import tempfile
from contextlib import ExitStack
from functools import cache
from pathlib import Path

from engine.core.publishing.patience import read_bytes
from engine.core.publishing.scratch import duplicate, scratch

_HDF5_START = b"\x89HDF"
_LONGEST_PATH = 250
_until_exit = ExitStack()
atexit.register(_until_exit.close)


def under_a_plain_name(file: Path) -> Path:
    """The file itself; or a second name or a copy of it, if it needs one."""
    is_plain = str(file).isascii() and len(str(file)) < _LONGEST_PATH
    if os.name != "nt" or is_plain or not file.is_file() or read_bytes(file, 4) != _HDF5_START:
        return file
    stamp = (file.stat().st_mtime_ns, file.stat().st_size)
    if not _stand_in(file, stamp).exists():  # a cleaner has been there
        _stand_in.cache_clear()
    return _stand_in(file, stamp)


@cache
def _stand_in(file: Path, _date_and_size: tuple[int, int]) -> Path:
    """The temporary folder is under the user's name, which may well be Chinese too."""
    places = (tempfile.gettempdir(), os.environ.get("PUBLIC"), os.environ.get("PROGRAMDATA"))
    plain = next((each for each in places if each and each.isascii()), tempfile.gettempdir())
    target = _until_exit.enter_context(scratch(Path(plain))) / "data.nc"
    duplicate(file, target)
    return target
