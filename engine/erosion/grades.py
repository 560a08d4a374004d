"""Erosion grades (SL 190-2007) and the land survey's slope classes."""

from engine.core.arrays import Array, step_number
from engine.core.assets import coefficient_table
from engine.core.quantity_keys import SLOPE_CLASS_LIMITS_DEG

# A value that is on a limit in exact arithmetic may be a hair off it in single precision.
_HAIR = 1e-6


def grade_limits(tolerance_t_km2: float) -> tuple[float, ...]:
    return tolerance_t_km2, *coefficient_table("standards", "grades").values.values()


def grade(modulus_t_km2: Array, tolerance_t_km2: float) -> Array:
    """0 for slight to 5 for severe; each grade includes its lower limit."""
    return step_number(
        modulus_t_km2, tuple(limit * (1 - _HAIR) for limit in grade_limits(tolerance_t_km2))
    )


def slope_class(slope_deg: Array) -> Array:
    """0 to 4; each class includes its upper limit."""
    return step_number(slope_deg, tuple(limit * (1 + _HAIR) for limit in SLOPE_CLASS_LIMITS_DEG))
