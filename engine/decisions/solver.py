"""Chooses projects, each whole or not at all, of which some pairs exclude each other."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy import optimize, sparse

from engine.core.arrays import Array

_SECONDS = 20.0
_EXACT = 1e-9
_SCALE = 1e3  # of the largest coefficient, against the solver's absolute tolerances


@dataclass(frozen=True)
class Choice:
    chosen: Array
    gap: float = 0.0  # how much better, as a share, the best choice may still be


def _quietly(solve: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """HiGHS prints a line of its own debugging, which no option turns off."""
    try:
        kept = os.dup(1)
    except OSError:  # a window has no standard output
        return solve(*arguments, **options)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        return solve(*arguments, **options)
    finally:
        os.dup2(kept, 1)
        os.close(kept)


class Projects:
    def __init__(self, costs: Array, gains: Array, exclusive: Sequence[tuple[int, int]]) -> None:
        self.costs, self.gains = costs, gains
        pairs = np.array(exclusive, int).reshape(-1, 2)
        self._exclusions = sparse.csr_array(
            (np.ones(pairs.size), (np.arange(pairs.size) // 2, pairs.ravel())),
            (len(pairs), len(costs)),
        )

    def most_gain(self, budget: float = np.inf, gap: float = _EXACT) -> Choice:
        return self._best(-self.gains, self.costs, budget, gap) or Choice(
            np.zeros(len(self.costs), bool)
        )

    def least_cost(self, gain: float) -> Choice | None:
        """None if no choice gains so much."""
        return self._best(self.costs, -self.gains, -gain * (1 - _EXACT), _EXACT)

    def best_within(self, budget: float) -> Choice:
        """The most gain; and of several choices that give it, the cheapest."""
        found = self.most_gain(budget)
        cheaper = self.least_cost(float(self.gains @ found.chosen)) if found.chosen.any() else None
        if cheaper and self.costs @ cheaper.chosen < self.costs @ found.chosen:
            return Choice(cheaper.chosen, found.gap)
        return found

    def _best(self, objective: Array, weights: Array, limit: float, gap: float) -> Choice | None:
        """Least objective · x with weights · x at most the limit."""
        if not len(objective):
            return None
        scale = _SCALE / (np.abs(weights).max() or 1.0)
        # The solver's tolerance can let a choice pass that is a hair over the limit.
        for margin in (0.0, 1e-7, 1e-5):
            bounded = optimize.LinearConstraint(weights * scale, ub=limit * scale - _SCALE * margin)
            result = _quietly(
                optimize.milp,
                objective * _SCALE / (np.abs(objective).max() or 1.0),
                integrality=1,
                bounds=(0, 1),
                constraints=[bounded, optimize.LinearConstraint(self._exclusions, ub=1)],
                options={"mip_rel_gap": gap, "time_limit": _SECONDS if gap == _EXACT else 1.0},
            )
            if result.x is None:
                return None
            chosen = result.x > 0.5
            if weights @ chosen <= limit + 1e-12 * abs(limit):
                return Choice(chosen, float(result.mip_gap) if result.status else 0.0)
        return None
