"""Keeps aligned tiles and terrain in memory between passes and between runs."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Value = TypeVar("Value")


class Cache:
    """Keys name all that a value depends on, so nothing can go stale.

    Passes sweep the tiles in order, where evicting the oldest would evict exactly what is needed
    next. So a full cache drops only what the current run has not touched, or keeps nothing new.
    """

    def __init__(self, budget_bytes: int = 400_000_000) -> None:
        self._budget = budget_bytes
        self._size = 0
        self._current: dict[Hashable, Any] = {}
        self._earlier: dict[Hashable, Any] = {}
        self._latest: dict[str, tuple[Hashable, Any]] = {}
        self._lock = threading.Lock()

    def start_run(self) -> None:
        self._earlier.update(self._current)
        self._current = {}

    def array(self, key: Hashable, make: Callable[[], Any]) -> Any:
        with self._lock:
            if key in self._earlier:
                self._current[key] = self._earlier.pop(key)
            if key in self._current:
                return self._current[key]
        value = make()
        value.flags.writeable = False
        with self._lock:
            while self._size + value.nbytes > self._budget and self._earlier:
                self._size -= self._earlier.pop(next(iter(self._earlier))).nbytes
            if self._size + value.nbytes <= self._budget and key not in self._current:
                self._current[key] = value
                self._size += value.nbytes
        return value

    def latest(self, name: str, key: Hashable, make: Callable[[], Value]) -> Value:
        """One value per name, outside the budget: for what a run must hold anyway."""
        if name not in self._latest or self._latest[name][0] != key:
            self._latest.pop(name, None)
            self._latest[name] = (key, make())
        value: Value = self._latest[name][1]
        return value
