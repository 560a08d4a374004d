"""Interpolates between gauges. `x`, `y` and `gauges` are in km from a point near the gauges."""

import numpy as np

from engine.core.arrays import Array


def _squared_distance(x: Array, y: Array, gauge: Array) -> Array:
    return (x - x.dtype.type(gauge[0])) ** 2 + (y - y.dtype.type(gauge[1])) ** 2


def idw(x: Array, y: Array, gauges: Array, values: Array) -> Array:
    """Inverse distance weighting, with weights of 1/d². A cell on a gauge takes its value."""
    shape = np.broadcast_shapes(x.shape, y.shape)
    weights, weighted = np.zeros(shape, x.dtype), np.zeros(shape, x.dtype)
    for gauge, value in zip(gauges, values.tolist(), strict=True):
        weight = _squared_distance(x, y, gauge)
        weight += 1e-14
        np.reciprocal(weight, out=weight)
        weights += weight
        weight *= value
        weighted += weight
    return weighted / weights


def thiessen(x: Array, y: Array, gauges: Array, values: Array) -> Array:
    """Each cell takes the value of its nearest gauge."""
    shape = np.broadcast_shapes(x.shape, y.shape)
    nearest, result = np.full(shape, np.inf, x.dtype), np.zeros(shape, x.dtype)
    for gauge, value in zip(gauges, values.tolist(), strict=True):
        distance = _squared_distance(x, y, gauge)
        result[distance < nearest] = value
        np.minimum(nearest, distance, out=nearest)
    return result


def variogram(distance_km: Array, range_km: float | None) -> Array:
    """Linear, or spherical with a range. Without a nugget, the sill has no effect."""
    if range_km is None:
        return distance_km
    reach = np.minimum(distance_km / range_km, 1.0)
    return 1.5 * reach - 0.5 * reach**3


def kriging_weights(gauges: Array, values: Array, range_km: float | None) -> Array:
    """Ordinary kriging in its dual form: solved once, since it does not depend on the cell."""
    count = len(gauges)
    system = np.ones((count + 1, count + 1))
    system[:count, :count] = variogram(
        np.linalg.norm(gauges[:, None] - gauges[None], axis=2), range_km
    )
    system[count, count] = 0.0
    return np.linalg.lstsq(system, np.append(values, 0.0), rcond=None)[0]


def kriging(x: Array, y: Array, gauges: Array, weights: Array, range_km: float | None) -> Array:
    """The kriged values, held at zero where they would fall below it beyond the gauges."""
    result = np.full(np.broadcast_shapes(x.shape, y.shape), weights[-1])
    for gauge, weight in zip(gauges, weights[:-1].tolist(), strict=True):
        result += weight * variogram(
            np.sqrt(_squared_distance(x.astype(float), y.astype(float), gauge)), range_km
        )
    return np.maximum(result, 0.0).astype(x.dtype)
