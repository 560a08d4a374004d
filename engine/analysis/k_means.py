"""K-means clustering. scipy's is not used, since importing it takes longer than the whole run."""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array

_MOST_STEPS = 200
_STARTS = 400
_FEW_STARTS, _MANY_POINTS = 20, 200


class Clusters(NamedTuple):
    """The cluster of each point, and the sum of squared distances to the clusters' centres."""

    sum_of_squares: float
    labels: Array


def k_means(points: Array, count: int, start: list[list[int]] | None = None) -> Clusters:
    """Clusters the rows of `points`: from the given groups of rows, or the best of many starts."""
    if start:
        return _lloyd(points, np.array([points[group].mean(axis=0) for group in start]))
    count = min(count, len(np.unique(points, axis=0)))
    random = np.random.default_rng(0)
    starts = _STARTS if len(points) <= _MANY_POINTS else _FEW_STARTS
    tries = (_lloyd(points, _spread_centres(points, count, random)) for _ in range(starts))
    return min(tries, key=lambda clusters: clusters.sum_of_squares)


def _squared_distances(points: Array, centres: Array) -> Array:
    return ((points[:, None] - centres[None]) ** 2).sum(axis=2)


def _lloyd(points: Array, centres: Array) -> Clusters:
    """Moves each centre to the mean of its points, until no point changes its cluster."""
    labels = np.full(len(points), -1)
    for _ in range(_MOST_STEPS):
        distances = _squared_distances(points, centres)
        nearest = distances.argmin(axis=1)
        if np.array_equal(nearest, labels):
            break
        labels = nearest
        centres = centres.copy()
        for cluster in np.unique(labels):
            centres[cluster] = points[labels == cluster].mean(axis=0)
    return Clusters(float(distances.min(axis=1).sum()), labels)


def _spread_centres(points: Array, count: int, random: np.random.Generator) -> Array:
    """Starting centres by k-means++: each is likelier to be drawn the farther from the others."""
    centres = points[[random.integers(len(points))]]
    while len(centres) < count:
        weights = _squared_distances(points, centres).min(axis=1)
        drawn = random.choice(len(points), p=weights / weights.sum())
        centres = np.vstack([centres, points[drawn]])
    return centres
