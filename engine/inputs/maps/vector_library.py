"""pyogrio, made to take a path as it is."""

from functools import cache
from types import ModuleType


@cache
def vector_library() -> ModuleType:
    """It reads a path as a URI, in which ! names an archive and //server a host, with no way round.

    Our paths are plain files, and archives are unpacked beforehand.
    """
    import pyogrio as library
    import pyogrio.raw
    import pyogrio.util

    for module in (pyogrio.util, pyogrio.raw):
        module.vsi_path = str
    return library
