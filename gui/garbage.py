"""Collects garbage on the window's thread alone.

Python collects on whichever thread happens to allocate, and a Qt object that is destroyed on
another thread than its own takes the program down.
"""

import gc

from PySide6.QtCore import QObject, QTimer

_NAME = "garbage"


def collect_on_this_thread(owner: QObject) -> None:
    gc.disable()
    if owner.findChild(QTimer, _NAME) is None:
        timer = QTimer(owner)
        timer.setObjectName(_NAME)
        timer.timeout.connect(_collect)
        timer.start(500)


def _collect() -> None:
    due = [count > limit for count, limit in zip(gc.get_count(), gc.get_threshold(), strict=True)]
    if due[0]:
        gc.collect(2 if all(due) else int(due[1]))
