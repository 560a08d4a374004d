"""Compiles the loops that numpy cannot express."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Cached on disk, and free of the GIL so that blocks run on all cores."""
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
