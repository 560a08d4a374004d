"""Reads results on a thread, so that panning the map never waits for the disk."""

import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from PySide6.QtCore import QObject, Signal


class Background(QObject):
    """Of several requests with one name, only the newest is answered."""

    _finished = Signal(str, object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(1)
        self._wanted: dict[str, Callable[[Any], object]] = {}
        self._stopped = False
        self._finished.connect(self._deliver)

    @property
    def is_idle(self) -> bool:
        return not self._wanted

    def request(self, name: str, read: Callable[[], Any], done: Callable[[Any], object]) -> None:
        def answer(value: Any) -> None:  # a new object each time, to tell requests apart
            done(value)

        def work() -> None:
            if self._wanted.get(name) is answer:
                try:
                    self._finished.emit(name, answer, (read(),))
                except Exception:  # a run may be replacing the files this moment
                    logging.exception("Results could not be read")
                    self._finished.emit(name, answer, None)

        if not self._stopped:
            self._wanted[name] = answer
            self._pool.submit(work)

    def _deliver(
        self, name: str, answer: Callable[[Any], object], found: tuple[Any] | None
    ) -> None:
        if self._wanted.get(name) is answer:
            del self._wanted[name]
            if found:
                answer(found[0])

    def forget(self) -> None:
        self._wanted.clear()

    def stop(self) -> None:
        self._stopped = True
        self.forget()
        self._pool.shutdown()
