"""Erosion grades (SL 190-2007) and the land survey's slope classes."""

from engine.core.arrays import Array, step_number
from engine.core.assets import coefficient_table
from engine.core.quantity_keys import SLOPE_CLASS_LIMITS_DEG

# A value that is on a limit in exact arithmetic may be just off it in single precision.
_ROUNDING = 1e-6


def grade_limits(tolerance_t_km2: float) -> tuple[float, ...]:
    """The erosion modulus at which each grade from light to severe begins."""
    return tolerance_t_km2, *coefficient_table("standards", "grades").values.values()


def grade(modulus_t_km2: Array, tolerance_t_km2: float) -> Array:
    """The erosion grade, from 0 for slight to 5 for severe. Each includes its lower limit."""
    return step_number(
        modulus_t_km2, tuple(limit * (1 - _ROUNDING) for limit in grade_limits(tolerance_t_km2))
    )


def slope_class(slope_deg: Array) -> Array:
    """The slope class, from 0 to 4. Each includes its upper limit."""
    return step_number(
        slope_deg, tuple(limit * (1 + _ROUNDING) for limit in SLOPE_CLASS_LIMITS_DEG)
    )
