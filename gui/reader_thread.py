"""Reads results on a thread, so that panning the map never waits for the disk."""

import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QObject, Signal

Result = TypeVar("Result")


class ReaderThread(QObject):
    """Does short reads in the window's own process. Long work belongs in the worker process."""

    _finished = Signal(str, object, object)  # carries `_deliver`'s arguments between the threads

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(1)
        self._newest_ticket: dict[str, object] = {}  # by the name of the request
        self._stopped = False
        self._finished.connect(self._deliver)

    @property
    def is_idle(self) -> bool:
        return not self._newest_ticket

    def request(
        self, name: str, read: Callable[[], Result], on_done: Callable[[Result], object]
    ) -> None:
        """Calls `read` on the thread, and then `on_done` with its result on the window's thread.

        Of several requests with the same name, only the newest is answered.
        """
        if self._stopped:
            return
        ticket = object()

        def read_if_still_wanted() -> None:
            if self._newest_ticket.get(name) is not ticket:
                return
            try:
                self._finished.emit(name, ticket, partial(on_done, read()))
            except Exception:  # a run may be replacing the files at this moment
                logging.exception("Results could not be read")
                self._finished.emit(name, ticket, None)

        self._newest_ticket[name] = ticket
        self._pool.submit(read_if_still_wanted)

    def _deliver(self, name: str, ticket: object, answer: Callable[[], object] | None) -> None:
        if self._newest_ticket.get(name) is ticket:
            del self._newest_ticket[name]
            if answer is not None:
                answer()

    def drop_requests(self) -> None:
        """Leaves every open request unanswered."""
        self._newest_ticket.clear()

    def stop(self) -> None:
        self._stopped = True
        self.drop_requests()
        self._pool.shutdown()
