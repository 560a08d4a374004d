"""Worker processes forked from one that has the engine loaded, which spares each its slow start."""

import multiprocessing
from contextlib import nullcontext
from multiprocessing import forkserver
from unittest import mock

_CONTEXT = "forkserver"


def forked_workers():
    """They keep the environment, and so the language, of the first call."""
    if _CONTEXT not in multiprocessing.get_all_start_methods():
        return nullcontext()
    forkserver.set_forkserver_preload(["tests.worker_start"])
    forkserver.ensure_running()
    return mock.patch(
        "multiprocessing.get_context", return_value=multiprocessing.get_context(_CONTEXT)
    )
