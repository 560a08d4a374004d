"""Whether tiles fit together: they agree where they overlap, and have no step where they meet."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.inputs.maps.raster import Decoding, Raster, offset_in

_LINES, _POINTS = 24, 200  # that are compared of an overlap
_FEWEST_POINTS = 4
_MOSTLY = 0.5  # files that share more of their ground than this are no tiles
# The shares of cells whose classes may differ.
_OF_A_COPY, _OF_A_RESAMPLED_COPY, _OF_A_MARGIN = 0.002, 0.02, 0.3
_SEAM_STEP = 5  # times the steps on either side


class Misfit(NamedTuple):
    """Two files, by their places in the list."""

    one: int
    other: int
    step: float | None = None  # along their seam; None where they overlap


class _Tile(NamedTuple):
    raster: Raster
    decoding: Decoding


def meeting_pairs(files: Sequence[Raster]) -> list[tuple[int, int, float]]:
    """The files that touch, each pair with the share of the smaller one's rectangle that is shared."""
    crs = files[0].extent.crs
    boxes = shapely.box(*np.transpose([file.extent.bounds_in(crs) for file in files]))
    ones, others = shapely.STRtree(boxes).query(boxes, "dwithin", distance=min(files[0].cell) / 2)
    ones, others = ones[ones < others], others[ones < others]
    shared = shapely.area(shapely.intersection(boxes[ones], boxes[others]))
    shares = shared / np.minimum(shapely.area(boxes[ones]), shapely.area(boxes[others]))
    return sorted(zip(ones.tolist(), others.tolist(), shares.tolist(), strict=True))


def cover_the_same_ground(files: Sequence[Raster]) -> bool:
    """Whether some of the files' rectangles lie mostly on one another."""
    return any(share > _MOSTLY for *_, share in meeting_pairs(files[:200]))


def misfits(
    files: Sequence[Raster], decodings: Sequence[Decoding], are_classes: bool, least_step: float
) -> list[Misfit]:
    """`least_step` is the least difference that matters; 0 takes a share of the values."""
    tiles = list(map(_Tile, files, decodings))
    found = []
    for one, other, share in meeting_pairs(files) if len(files) > 1 else ():
        first, second = _in_overlap(tiles[one], tiles[other])
        is_shared = ~np.isnan(first + second)
        if is_shared.sum() >= min(_FEWEST_POINTS, first.size) > 0:
            has_either = min(np.count_nonzero(~np.isnan(each)) for each in (first, second))
            is_copy = share * is_shared.sum() / has_either > _MOSTLY
            is_aligned = offset_in(files[one], files[other]) is not None
            values = first[is_shared], second[is_shared]
            if are_classes:
                disagree = _classes_differ(*values, is_copy, is_aligned)
            else:
                disagree = _values_differ(*values, is_copy and is_aligned, least_step)
            found += [Misfit(one, other)] * disagree
        elif (not are_classes and (step := _seam_step(tiles[one], tiles[other], least_step))) or (
            not are_classes and share > 0 and (step := _jump(first, second))
        ):
            found.append(Misfit(one, other, step))
    return found


def _values_in(tile: _Tile, lattice: Raster, rows: Array, cols: Array) -> Array:
    """The tile's values at the centres of these cells of a raster's lattice."""
    x, y = lattice.transform * (cols + 0.5, rows + 0.5)
    return tile.raster.values_at(x, y, lattice.extent.crs, tile.decoding)


def _spread(first: int, count: int, most: int) -> Array:
    return np.unique(np.linspace(first, first + count - 1, min(count, most)).round())


def _in_overlap(one: _Tile, other: _Tile) -> tuple[Array, Array]:
    window = one.raster.window_over(other.raster.extent).intersection(one.raster.whole)
    if window is None:
        return np.empty(0), np.empty(0)
    cols = _spread(window.col, window.cols, _POINTS)
    lines = [np.full(cols.size, row) for row in _spread(window.row, window.rows, _LINES)]
    first, second = (
        np.concatenate([_values_in(tile, one.raster, rows, cols) for rows in lines])
        for tile in (one, other)
    )
    return first, second


def _classes_differ(first: Array, second: Array, is_copy: bool, is_aligned: bool) -> bool:
    of_a_copy = _OF_A_COPY if is_aligned else _OF_A_RESAMPLED_COPY
    return bool(np.mean(first != second) > (of_a_copy if is_copy else _OF_A_MARGIN))


def _values_differ(first: Array, second: Array, is_copy: bool, least_step: float) -> bool:
    differences, size = first - second, float(np.abs(first).mean())
    if is_copy:
        return bool(np.abs(differences).mean() > 1e-3 * min(size, first.std() or size))
    least = least_step or 0.15 * size
    is_shifted = abs(np.median(differences)) > least + 0.5 * differences.std()
    return bool(is_shifted or np.median(np.abs(differences)) > max(0.5 * first.std(), least))


def _jump(first: Array, second: Array) -> float | None:
    """For files that share a rectangle and no cell, as districts do: a tenfold difference."""
    known = [each[~np.isnan(each)] for each in (first, second)]
    if min(each.size for each in known) < _FEWEST_POINTS:
        return None
    lower, upper = sorted(known, key=np.median)
    is_tenfold = np.median(upper) > 7 * np.median(lower) > 0 and upper.min() > 2 * lower.max()
    return float(np.median(upper) - np.median(lower)) if is_tenfold else None


def _seam_step(one: _Tile, other: _Tile, least_step: float) -> float | None:
    """The usual step from one tile to the other, if it is far greater than those within them."""
    raster = one.raster
    window = raster.window_over(other.raster.extent).with_margin(1).intersection(raster.whole)
    if window is None:
        return None
    rows, cols = (
        _spread(window.row, window.rows, _POINTS),
        _spread(window.col, window.cols, _POINTS),
    )
    sides = (
        (np.zeros_like(cols), cols, -1, 0),
        (np.full_like(cols, raster.rows - 1), cols, 1, 0),
        (rows, np.zeros_like(rows), 0, -1),
        (rows, np.full_like(rows, raster.cols - 1), 0, 1),
    )
    for edge_rows, edge_cols, down, across in sides:
        lines = [(edge_rows + n * down, edge_cols + n * across) for n in (-1, 0, 1, 2)]
        outside = [_values_in(other, raster, *line) for line in lines[2:]]
        if np.isnan(outside[0]).all():
            continue
        values = np.array([*(_values_in(one, raster, *line) for line in lines[:2]), *outside])
        values = values[:, ~np.isnan(values).any(axis=0)]
        if values.shape[1] >= _FEWEST_POINTS:
            within, step, beyond = np.median(np.abs(np.diff(values, axis=0)), axis=1)
            least = least_step or 3 * float(np.median(np.abs(values[1:3]), axis=1).min())
            if step > _SEAM_STEP * min(within, beyond) + least and step > 2 * max(within, beyond):
                return float(step)
    return None
