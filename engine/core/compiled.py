"""Compiles the loops that numpy cannot express."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compiles a function with numba: cached on disk, and free to run on all cores at once."""
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    with suppress(RuntimeError):  # with no folder to write to, each run compiles it anew
        compiled.enable_caching()
    return cast(Function, compiled)
