"""Keeps aligned tiles and terrain in memory between passes and between runs."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from engine.core.arrays import Array

Value = TypeVar("Value")


class Cache:
    """Arrays within a budget of memory. A key names all that its value depends on.

    Passes sweep the tiles in order, so dropping the oldest would drop exactly what is needed next.
    A full cache therefore drops only what the current run has not used, or else keeps nothing new.
    """

    def __init__(self, budget_bytes: int = 400_000_000) -> None:
        self._budget = budget_bytes
        self._size = 0
        self._current: dict[Hashable, Array] = {}  # used in this run
        self._earlier: dict[Hashable, Array] = {}  # left from earlier runs
        self._latest: dict[str, tuple[Hashable, Any]] = {}  # each name has a type of its own
        self._lock = threading.Lock()

    def start_run(self) -> None:
        """Marks all that is held as free to drop, until it is used again."""
        self._earlier.update(self._current)
        self._current = {}

    def array(self, key: Hashable, make: Callable[[], Array]) -> Array:
        """The read-only array for this key. It is made if need be, and kept if there is room."""
        with self._lock:
            if key in self._earlier:
                self._current[key] = self._earlier.pop(key)
            if key in self._current:
                return self._current[key]
        value = make()
        value.flags.writeable = False
        with self._lock:
            while self._size + value.nbytes > self._budget and self._earlier:
                oldest = next(iter(self._earlier))
                self._size -= self._earlier.pop(oldest).nbytes
            if self._size + value.nbytes <= self._budget and key not in self._current:
                self._current[key] = value
                self._size += value.nbytes
        return value

    def keep_one(self, name: str, key: Hashable, make: Callable[[], Value]) -> Value:
        """Keeps one value per name, and makes it anew when its key changes.

        This is outside the budget: it is for what a run must hold anyway, such as the routed DEM.
        """
        if name not in self._latest or self._latest[name][0] != key:
            self._latest.pop(name, None)  # frees the old value before the new one is made
            self._latest[name] = (key, make())
        value: Value = self._latest[name][1]
        return value
