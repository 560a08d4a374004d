"""A timer for work that should wait until a burst of changes is over."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer


def delay_timer(parent: QObject, delay_ms: int, action: Callable[[], object]) -> QTimer:
    """A timer that calls `action` once, `delay_ms` after the last time that it was started."""
    timer = QTimer(parent)
    timer.setSingleShot(True)
    timer.setInterval(delay_ms)
    timer.timeout.connect(action)
    return timer
