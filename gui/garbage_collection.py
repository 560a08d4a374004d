"""Collects garbage on the window's thread alone.

Python collects on whichever thread happens to allocate, and a Qt object that is destroyed on
another thread than its own crashes the program.
"""

import gc

from PySide6.QtCore import QObject, QTimer

_TIMER_NAME = "garbage"
_INTERVAL_MS = 500


def collect_on_this_thread(owner: QObject) -> None:
    """Replaces Python's automatic collection with a timer that belongs to `owner`."""
    gc.disable()
    if owner.findChild(QTimer, _TIMER_NAME) is None:
        timer = QTimer(owner)
        timer.setObjectName(_TIMER_NAME)
        timer.timeout.connect(_collect)
        timer.start(_INTERVAL_MS)


def _collect() -> None:
    """Collects the generations that are over Python's own thresholds, from the youngest up."""
    is_due = [
        count > limit for count, limit in zip(gc.get_count(), gc.get_threshold(), strict=True)
    ]
    if all(is_due):
        gc.collect(2)
    elif is_due[0] and is_due[1]:
        gc.collect(1)
    elif is_due[0]:
        gc.collect(0)
