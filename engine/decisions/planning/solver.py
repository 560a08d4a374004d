"""Chooses projects, each whole or not at all, of which some pairs exclude each other."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import optimize, sparse

from engine.core.arrays import Array

_SECONDS = 20.0
_EXACT = 1e-9
_SCALE = 1e3  # of the largest coefficient, against the solver's absolute tolerances


@dataclass(frozen=True)
class Choice:
    """Which projects are chosen, as true or false for each."""

    chosen: Array
    gap: float = 0.0  # how much better, as a share, the best choice may still be


@contextmanager
def _without_output() -> Iterator[None]:
    """HiGHS prints a line of its own debugging, which no option turns off."""
    try:
        standard_output = os.dup(1)
    except OSError:  # a window has none
        yield
        return
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        os.dup2(standard_output, 1)
        os.close(standard_output)


class Projects:
    """A knapsack problem: costs and gains by project, and the pairs that exclude each other."""

    def __init__(self, costs: Array, gains: Array, exclusive: Sequence[tuple[int, int]]) -> None:
        self.costs, self.gains = costs, gains
        pairs = np.array(exclusive, int).reshape(-1, 2)
        self._exclusions = sparse.csr_array(
            (np.ones(pairs.size), (np.arange(pairs.size) // 2, pairs.ravel())),
            (len(pairs), len(costs)),
        )

    def cost(self, choice: Choice) -> float:
        return float(self.costs @ choice.chosen)

    def gain(self, choice: Choice) -> float:
        return float(self.gains @ choice.chosen)

    def most_gain(self, budget: float = np.inf, gap: float = _EXACT) -> Choice:
        """The choice that gains most within the budget, to within the share `gap`."""
        nothing = Choice(np.zeros(len(self.costs), bool))
        return self._best(-self.gains, self.costs, budget, gap) or nothing

    def least_cost(self, gain: float) -> Choice | None:
        """The cheapest choice that gains at least so much; None if there is none."""
        return self._best(self.costs, -self.gains, -gain * (1 - _EXACT), _EXACT)

    def best_within(self, budget: float) -> Choice:
        """The most gain; and of several choices that give it, the cheapest."""
        found = self.most_gain(budget)
        cheaper = self.least_cost(self.gain(found)) if found.chosen.any() else None
        if cheaper and self.cost(cheaper) < self.cost(found):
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
            with _without_output():
                result = optimize.milp(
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
