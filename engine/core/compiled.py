"""Compiles the loops that numpy cannot express."""

import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar, cast

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile

Function = TypeVar("Function", bound=Callable[..., object])


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4, "big")


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Each file ends in its checksum, since damaged machine code would crash without a word."""

    def _dump(self, content: object) -> bytes:
        data: bytes = super()._dump(content)
        return data + _checksum(data)

    def _load_data(self, name: str) -> object:
        data = Path(self._data_path(name)).read_bytes()
        if _checksum(data[:-4]) != data[-4:]:
            raise ValueError(name)
        return super()._load_data(name)


class _HealingCache(FunctionCache):  # type: ignore[misc]
    """numba's own stops at a file that a power cut has emptied, and at a full disk."""

    def __init__(self, function: Callable[..., object]) -> None:
        super().__init__(function)
        self._cache_file.__class__ = _CheckedFiles

    def load_overload(self, sig: object, target_context: object) -> object:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling may raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: object, data: object) -> None:
        with suppress(Exception):  # the next run compiles it again
            super().save_overload(sig, data)


def kernel(function: Function) -> Function:
    """Compiles a function with numba: cached on disk, and free to run on all cores at once."""
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    with suppress(RuntimeError):  # with no folder to write to, each run compiles it anew
        compiled._cache = _HealingCache(function)
    return cast(Function, compiled)
