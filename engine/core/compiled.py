"""Compiles the loops that numpy cannot express."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar, cast

import numba
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., object])


class _HealingCache(FunctionCache):  # type: ignore[misc]
    """numba's own stops at a file that a power cut has emptied, and at a full disk."""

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
