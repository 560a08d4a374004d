"""What every worker would load for itself. It must start no thread, since workers fork from it."""

import gc

import numba

import engine.assist.preview
import engine.assist.review
import engine.batch
import engine.pipeline
import engine.report.publish  # noqa: F401
from engine.core.i18n import in_chinese

in_chinese("")
numba.njit(lambda: 0)()  # sets the compiler up
gc.freeze()
