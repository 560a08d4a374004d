"""The slope length factor L."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from engine.core.arrays import Array, stepped
from engine.core.i18n import msg, tr
from engine.core.methods import About
from engine.core.settings import setting
from engine.erosion.factor import FactorMethod, factor_slot
from engine.study.common.cells import Cells, Field

if TYPE_CHECKING:
    from engine.study.common.notes import Notes
    from engine.study.terrain import Dem, Relief

UNIT_PLOT_M = 22.13
_COARSEST_CELL_M = 60.0
_EXPONENTS = (0.2, 0.3, 0.4, 0.5)
# The exponent m from each slope, in degrees, on.
_VAN_REMORTEL = {
    0.1: 0.02, 0.2: 0.04, 0.4: 0.08, 0.85: 0.14, 1.4: 0.18, 2.0: 0.22, 2.6: 0.25,
    3.1: 0.28, 3.7: 0.32, 5.2: 0.35, 6.3: 0.37, 7.4: 0.40, 8.6: 0.41, 10.3: 0.44,
    12.9: 0.47, 15.7: 0.49, 20.0: 0.52, 25.8: 0.54, 31.5: 0.55, 37.2: 0.56,
}  # fmt: skip
_LAMBDA = msg(
    "λ is the slope length in m. It grows down the flow path from half a step at a ridge, and "
    "starts again at a channel or where the slope flattens; m depends on the slope."
)


def _segment_factor(inflow_m: Array, width_m: float | Array, m: Array) -> Array:
    """L of a slope segment that water enters after `inflow_m` of slope (Foster and Wischmeier)."""
    start, end = inflow_m / UNIT_PLOT_M, (inflow_m + width_m) / UNIT_PLOT_M
    return (end ** (m + 1) - start ** (m + 1)) * (UNIT_PLOT_M / width_m)


def desmet_govers(
    inflow_m2: Array, cell_m: float, aspect_width: Array, slope_deg: Array, max_length_m: float
) -> Array:
    """L from the area that drains into the cell."""
    m = stepped(slope_deg, (0.5, 1.5, 3.0), _EXPONENTS)
    return (
        _segment_factor(np.minimum(inflow_m2 / cell_m, max_length_m), cell_m, m) / aspect_width**m
    )


def van_remortel(length_m: Array, slope_deg: Array) -> Array:
    """L from the slope length, with Van Remortel's exponents."""
    return (length_m / UNIT_PLOT_M) ** stepped(
        slope_deg, tuple(_VAN_REMORTEL), (0.01, *_VAN_REMORTEL.values())
    )


def wischmeier_length(length_m: Array, slope: Array) -> Array:
    """L from the slope length, with the USLE's exponents. `slope` is rise over run."""
    return (length_m / UNIT_PLOT_M) ** stepped(slope, (0.01, 0.035, 0.05), _EXPONENTS)


def segment(length_m: Array, step_m: Array, slope_deg: Array, max_length_m: float) -> Array:
    """L of the cell as a segment of its slope. On a slope over the limit, it is the last one."""
    end = np.minimum(length_m, max_length_m)
    start = np.maximum(end - step_m, 0)
    return _segment_factor(start, end - start, stepped(slope_deg, (1.0, 3.0, 5.0), _EXPONENTS))


def invest_length(
    upslope_cells: Array, cell_m: float, slope: Array, sine: Array, most: float
) -> Array:
    """L as InVEST SDR computes it."""
    rill_to_interrill = sine / 0.0896 / (3 * sine**0.8 + 0.56)
    # Each limit belongs to the step below it, hence the signs.
    m = np.where(
        slope > 0.09,
        rill_to_interrill / (1 + rill_to_interrill),
        stepped(-slope, (-0.05, -0.035, -0.01), _EXPONENTS[::-1]),
    )
    inflow_m = np.sqrt(upslope_cells - 1, dtype=slope.dtype)
    return np.minimum(
        _segment_factor(inflow_m, cell_m, m) / (sine + np.sqrt(1 - sine * sine)) ** m, most
    )


def _relief_for_length(dem: Dem, notes: Notes) -> Relief:
    """The DEM's fields, with a warning if its cells are too coarse for slope length."""
    relief = dem.relief()
    if relief.resolution_m > _COARSEST_CELL_M:
        message = tr(
            "Cells of {size:.0f} m are too coarse for slope length: slopes come out too "
            "gentle and too long.",
            size=relief.resolution_m,
        )
        mend = tr("Use a DEM of 30 m or finer, or read the results only as a ranking.")
        notes.problems.warn("coarse_dem", message, mend)
    return relief


class DesmetGovers(FactorMethod):
    """L from flow accumulation, with a limit on the slope length."""

    about = About(
        "desmet_govers",
        msg("Desmet and Govers, by upslope area"),
        "L = [(U + D²)^(m+1) − U^(m+1)] / [D^(m+2) x^m 22.13^m]",
        msg("Desmet and Govers; Hu et al. 2023"),
        ("dem",),
        symbols=msg(
            "D is the cell size, U the area that drains into the cell, and x = |sin| + |cos| of "
            "the aspect; m is 0.2, 0.3, 0.4 or 0.5, with steps at 0.5°, 1.5° and 3°."
        ),
    )
    max_length_m: float = setting(122.0, "Longest slope", unit="m", gt=0, le=1000)

    def field(self, dem: Dem, notes: Notes) -> Field:
        relief = _relief_for_length(dem, notes)
        upslope = relief.upslope_cells

        def field(cells: Cells) -> Array:
            inflow_m2 = (cells[upslope] - 1).astype(np.float32) * relief.cell_m**2
            return desmet_govers(
                inflow_m2,
                relief.cell_m,
                cells[relief.aspect_width],
                cells[relief.slope_deg],
                self.max_length_m,
            )

        return field


class VanRemortel(FactorMethod):
    """L from the length of the flow path since the last break of slope."""

    about = About(
        "van_remortel",
        msg("Van Remortel, by flow length"),
        "L = (λ/22.13)^m, m = 0.01 … 0.56",
        msg("Van Remortel et al.; Yu et al. 2011"),
        ("dem",),
        symbols=_LAMBDA,
    )

    def field(self, dem: Dem, notes: Notes) -> Field:
        relief = _relief_for_length(dem, notes)
        length = relief.slope_length_m
        return lambda cells: van_remortel(cells[length], cells[relief.slope_deg])


class WischmeierLength(FactorMethod):
    """L from the length of the flow path, with the USLE's exponents."""

    about = About(
        "wischmeier",
        msg("Wischmeier, by flow length"),
        "L = (λ/22.13)^m, m = 0.2 | 1% | 0.3 | 3.5% | 0.4 | 5% | 0.5",
        msg("Wischmeier and Smith 1978; Xu et al. 2006"),
        ("dem",),
        symbols=_LAMBDA,
    )

    def field(self, dem: Dem, notes: Notes) -> Field:
        relief = _relief_for_length(dem, notes)
        length = relief.slope_length_m
        return lambda cells: wischmeier_length(cells[length], cells[relief.slope])


class Segment(FactorMethod):
    """L of each cell as one segment of its slope, as in the CSLE."""

    about = About(
        "segment",
        msg("Slope segments (CSLE)"),
        "L = (λ₂^(m+1) − λ₁^(m+1)) / [(λ₂ − λ₁) 22.13^m], m = 0.2 | 1° | 0.3 | 3° | 0.4 | 5° | 0.5",
        msg("Chinese Soil Loss Equation"),
        ("dem",),
        unchecked=msg("the longest slope"),
        symbols=msg("λ₁ and λ₂ are the slope lengths in m where water enters and leaves the cell."),
    )
    max_length_m: float = setting(100.0, "Longest slope", unit="m", gt=0, le=1000, unchecked=True)

    def field(self, dem: Dem, notes: Notes) -> Field:
        relief = _relief_for_length(dem, notes)
        length = relief.slope_length_m
        return lambda cells: segment(
            cells[length], cells[relief.flow_step_m], cells[relief.slope_deg], self.max_length_m
        )


class InvestLength(FactorMethod):
    """InVEST's L, for comparing results with that program's."""

    about = About(
        "invest",
        msg("As InVEST SDR"),
        "L = [(U + D²)^(m+1) − U^(m+1)] / [D^(m+2) x^m 22.13^m], U = D √(n − 1), x = sin θ + cos θ",
        "InVEST 3.20 SDR",
        ("dem",),
        symbols=msg(
            "D is the cell size and n the number of upslope cells; above 9% slope, m follows "
            "McCool."
        ),
    )
    max_l: float = setting(122.0, "Greatest L", gt=0, le=1000)

    def field(self, dem: Dem, notes: Notes) -> Field:
        relief = _relief_for_length(dem, notes)
        upslope = relief.upslope_cells
        return lambda cells: invest_length(
            cells[upslope], relief.cell_m, cells[relief.slope], cells[relief.slope_sine], self.max_l
        )


L = factor_slot("l", DesmetGovers, VanRemortel, WischmeierLength, Segment, InvestLength)
