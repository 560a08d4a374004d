"""Finds filler: a value that means no data, though the file does not say so.

It is told by its cliff. The step from it to the cells beside it is far greater than the next step,
from those cells onwards.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.parallel import in_parallel
from engine.inputs.maps.grid import Window
from engine.inputs.maps.raster import Decoding, Raster

USUAL_FILLERS = (0, 255, 254, 999, 9999, -1, -99, -128, -999, -3000, -0.3)
_BLOCK = 1024
_MOST_PAIRS = 3000  # of a block and a direction
_MOST_STRAYS = 0.005  # of the cells
_FEWEST_PATCH_PAIRS = 8
_LEAST_NEGATIVE = 0.5  # packed values fall a little below what is possible
_PATCH_CLIFF, _LONE_CLIFF, _SMEARED_CLIFF = 4, 10, 25  # times the ground's own step
_SURE_CLIFF_M, _LONE_CLIFF_M, _ODD_CLIFF_M = 50.0, 20.0, 100.0


@dataclass(frozen=True)
class Nature:
    """What values a quantity can have."""

    low: float
    high: float
    least_cliff: float = 0.0  # without one, half the value of the ground
    is_often_zero: bool = False
    is_height: bool = False


class Filler(NamedTuple):
    value: float  # raw
    is_certain: bool  # if not, the ground reaches that value in places


class Findings(NamedTuple):
    """What a raster's values show."""

    fillers: list[Filler]
    cells: int  # with a value other than filler
    impossible_cells: int  # of those
    has_zero: bool = False

    @property
    def values(self) -> list[float]:
        return [each.value for each in self.fillers]

    @property
    def has_only_strays(self) -> bool:
        """Whether so few values are impossible that they are no sign of a wrong unit."""
        return 0 < self.impossible_cells <= _MOST_STRAYS * self.cells

    def applied_to(self, decoding: Decoding, nature: Nature) -> Decoding:
        """The decoding that has the filler and the strays as no data."""
        if self.has_only_strays:
            decoding = decoding._replace(valid=possible_raw_range(nature, decoding))
        return decoding.without(*self.values)


@dataclass
class _Block:
    cells: int = 0
    impossible: int = 0
    extremes: tuple[float, float] = (math.inf, -math.inf)
    usual_step: float = math.nan
    counts: Counter[float] = field(default_factory=Counter)
    # By suspect value, five rows: whether it is in a patch, and the four cells beyond its edge.
    edges: dict[float, Array] = field(default_factory=dict)


def possible_raw_range(nature: Nature, decoding: Decoding) -> tuple[float, float]:
    slack = 1e-6 * (nature.high - nature.low)
    ends = (nature.low - slack, nature.high + slack)
    low, high = sorted((end - decoding.offset) / decoding.scale for end in ends)
    return max(low, decoding.valid[0]), min(high, decoding.valid[1])


def examine(raster: Raster, window: Window, decoding: Decoding, nature: Nature) -> Findings:
    """Looks at every cell of the window."""

    def survey(block: Window) -> _Block:
        raw, missing = raster.read(block.with_margin(2).intersection(window) or block)
        decoding.mark_missing(raw, missing)
        return _surveyed(raw, missing, possible_raw_range(nature, decoding))

    blocks = in_parallel(survey, window.blocks(_BLOCK))
    counts: Counter[float] = sum((block.counts for block in blocks), Counter())
    fillers = list(_fillers(blocks, decoding, nature))
    low, high = possible_raw_range(nature, decoding)
    outside = [each.value for each in fillers if not low <= each.value <= high]
    return Findings(
        fillers,
        sum(block.cells for block in blocks) - sum(counts[each.value] for each in fillers),
        sum(block.impossible for block in blocks) - sum(counts[value] for value in outside),
        has_zero=counts[0] > 0,
    )


def _surveyed(raw: Array, missing: Array, possible: tuple[float, float]) -> _Block:
    has_gaps = bool(missing.any())
    known = raw[~missing] if has_gaps else raw
    if not known.size:
        return _Block()
    low, high = float(known.min()), float(known.max())
    block = _Block(known.size, extremes=(low, high))
    if low < possible[0] or high > possible[1]:
        block.impossible = int(np.count_nonzero((known < possible[0]) | (known > possible[1])))
    is_pair = ~(missing[::16, 1:] | missing[::16, :-1])
    if is_pair.any():
        block.usual_step = float(np.median(np.abs(np.diff(raw[::16].astype(float)))[is_pair]))
    marks = [mark for mark in USUAL_FILLERS if low - 1e-6 <= mark <= high + 1e-6]
    for value in {low, high, *(float(raw.dtype.type(mark)) for mark in marks)}:
        cells = np.flatnonzero(raw == value)
        cells = cells[~missing.ravel()[cells]] if has_gaps else cells
        if cells.size:
            block.counts[value] = cells.size
            block.edges[value] = _edges(raw, missing, cells, value)
    return block


def _edges(raw: Array, missing: Array, cells: Array, value: float) -> Array:
    """Looks outwards from these cells in four directions, where the next cell has another value."""

    def at(rows: Array, cols: Array) -> Array:
        inside = (rows >= 0) & (rows < raw.shape[0]) & (cols >= 0) & (cols < raw.shape[1])
        rows, cols = rows * inside, cols * inside
        return np.where(inside & ~missing[rows, cols], raw[rows, cols], np.nan)

    if cells.size > _MOST_PAIRS:  # only those on the rim of a patch are needed
        same = raw == value
        inner = np.zeros_like(same)
        inner[1:-1, 1:-1] = same[:-2, 1:-1] & same[2:, 1:-1] & same[1:-1, :-2] & same[1:-1, 2:]
        cells = cells[~inner.ravel()[cells]]
        cells = cells[:: cells.size // (4 * _MOST_PAIRS) + 1]
    rows, cols = np.divmod(cells, raw.shape[1])
    found = []
    for down, across in ((0, 1), (1, 0), (0, -1), (-1, 0)):
        behind, *beyond = (at(rows + n * down, cols + n * across) for n in (-1, 1, 2, 3, 4))
        beyond = [np.where(each == value, np.nan, each) for each in beyond]
        found.append(np.array([behind == value, *beyond])[:, ~np.isnan(beyond[0])])
    return np.concatenate(found, axis=1)


def _fillers(blocks: list[_Block], decoding: Decoding, nature: Nature) -> Iterable[Filler]:
    edges = defaultdict(list)
    for block in blocks:
        for value, own in block.edges.items():
            edges[value].append(own)
    ends = [end for block in blocks if block.cells for end in block.extremes]
    steps = [block.usual_step for block in blocks if not math.isnan(block.usual_step)]
    usual_step = abs(decoding.scale) * float(np.median(steps)) if steps else 0.0
    for value, found in sorted(edges.items()):
        is_extreme = value in (min(ends), max(ends))
        is_usual = bool(np.isclose(value, USUAL_FILLERS, rtol=1e-6, atol=0).any())
        joined = np.concatenate(found, axis=1)
        if nature.is_height and not is_usual:  # a cliff against filler says nothing of it
            joined = joined[:, ~np.isin(joined[1], USUAL_FILLERS)]
        if not joined.size:  # whole images of a series have it
            if (
                value * decoding.scale + decoding.offset < nature.low - _LEAST_NEGATIVE
                and not nature.is_height
            ):
                yield Filler(value, True)
        elif is_extreme or is_usual:
            cliff = _Cliff.of(value, joined, decoding, usual_step)
            if nature.is_height:
                is_certain = _among_heights(cliff, is_usual, nature)
            else:
                is_certain = _among_others(cliff, value, is_usual, is_extreme, nature) or None
            if is_certain is not None:
                yield Filler(value, is_certain)


class _Cliff(NamedTuple):
    """The edge of a suspect value, in the layer's unit."""

    value: float
    ground: float  # the size of the values beside it
    height: float
    least_height: float  # but for a few places
    step: float  # of the ground itself
    is_patch: bool
    is_smeared: bool  # the cliff is spread over two cells, as resampling leaves it

    @classmethod
    def of(cls, raw_value: float, edges: Array, decoding: Decoding, usual_step: float) -> "_Cliff":
        value = raw_value * decoding.scale + decoding.offset
        beside, beyond, third, fourth = edges[1:] * decoding.scale + decoding.offset
        is_patch = edges[0].sum() >= _FEWEST_PATCH_PAIRS
        chosen = edges[0] > 0 if is_patch else slice(None)
        far = np.abs([third - value, fourth - third])[:, ~np.isnan(third + fourth)]
        far_height, far_step = np.median(far, axis=1) if far.size else (0, 0)
        heights, steps = np.abs(beside - value), np.abs(beyond - beside)[chosen]
        steps = steps[~np.isnan(steps)]
        return cls(
            value,
            ground=float(np.median(np.abs(beside))),
            height=float(np.median(heights[chosen])),
            least_height=float(np.quantile(heights, 0.05)),
            step=max(float(np.median(steps)) if steps.size else 0.0, usual_step),
            is_patch=bool(is_patch),
            is_smeared=bool(is_patch and far_height > _SMEARED_CLIFF * max(far_step, usual_step)),
        )

    @property
    def is_steep(self) -> bool:
        return self.height > (_PATCH_CLIFF if self.is_patch else _LONE_CLIFF) * self.step


def _among_heights(cliff: _Cliff, is_usual: bool, nature: Nature) -> bool | None:
    """True for filler, False for a doubt, and None for ground."""
    if not is_usual and nature.low <= cliff.value <= nature.high:
        is_odd = cliff.step > 0 and cliff.least_height > max(_ODD_CLIFF_M, _LONE_CLIFF * cliff.step)
        return is_odd or None
    if cliff.is_patch and cliff.least_height > max(_SURE_CLIFF_M, 2 * cliff.step):
        return True
    if cliff.is_steep and cliff.height > (nature.least_cliff if cliff.is_patch else _LONE_CLIFF_M):
        return cliff.least_height > max(nature.least_cliff, cliff.step) or (
            cliff.value == 0 and cliff.height > _SURE_CLIFF_M
        )
    return False if cliff.is_smeared and cliff.height > _LONE_CLIFF_M / 4 else None


def _among_others(
    cliff: _Cliff, raw_value: float, is_usual: bool, is_extreme: bool, nature: Nature
) -> bool:
    if cliff.value < nature.low or (cliff.value > nature.high and cliff.height > 5 * cliff.ground):
        return is_usual or cliff.is_steep
    if (
        not is_usual
        or (raw_value == 0 and nature.is_often_zero)
        or (raw_value > 0 and not is_extreme)
    ):
        return False
    is_high = cliff.height > (nature.least_cliff or cliff.ground / 2) or raw_value == 9999
    # Coarse cells differ much from one to the next, yet none of them holds no soil or no rain.
    is_never_so = cliff.value == 0 and not nature.least_cliff
    return is_high and (cliff.is_steep or (is_never_so and cliff.height > 2 * cliff.step))
