"""The parameters that are drawn: each range as multiples of the value in use."""

from dataclasses import dataclass

import numpy as np

from engine.analysis.ledger import Ledger
from engine.analysis.models import Models
from engine.core import ledger_columns as columns
from engine.core.i18n import listed, tr
from engine.core.quantity_keys import FACTOR_UNITS
from engine.decisions.uncertainty.published_ranges import export_ranges, factor_ranges
from engine.decisions.uncertainty.scopes import AT_MOST_ONE, EXPORT_PARAMETERS, FACTORS, Scope
from engine.loads.export_coefficients import COEFFICIENT_UNITS

_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Parameter:
    """An uncertain parameter. `low` and `high` are multiples of the value in use."""

    scope: Scope
    low: float
    high: float
    value: float | None  # None where it is no single figure
    unit: str
    source: str  # of the range

    @property
    def holds_value_in_use(self) -> bool:
        return self.low <= 1 + _ROUNDING and self.high >= 1 - _ROUNDING


def uncertain_parameters(
    own_scopes: list[Scope], models: Models, ledger: Ledger, use_published: bool
) -> list[Parameter]:
    """The user's ranges; and for the rest, the first published range that holds the value."""
    parameters = [each for scope in own_scopes if (each := _own_parameter(scope, models, ledger))]
    if not use_published:
        return parameters
    outside: dict[str, None] = {}  # titles, in order
    for scope, source in [*export_ranges(models), *factor_ranges(models, ledger)]:
        value, unit = _value_in_use(scope, models, ledger)
        taken = [*own_scopes, *(each.scope for each in parameters)]
        if not value or any(map(scope.overlaps, taken)):
            continue
        parameter = _between_limits(scope, value, unit, source)
        if parameter.holds_value_in_use:
            parameters.append(parameter)
            outside.pop(scope.title, None)
        else:
            outside[scope.title] = None
    if outside:
        message = tr(
            "These values lie outside the studies' ranges, and are held fixed: {names}.",
            names=listed(outside, None),
        )
        models.study.problems.warn("outside_range", message, tr("Give them ranges of your own."))
    return parameters


def _between_limits(scope: Scope, value: float, unit: str, source: str) -> Parameter:
    low, high = scope.stated.low or 0.0, scope.stated.high or 0.0
    return Parameter(scope, low / value, high / value, value, unit, source)


def _own_parameter(scope: Scope, models: Models, ledger: Ledger) -> Parameter | None:
    stated, problems = scope.stated, models.study.problems
    value, unit = _value_in_use(scope, models, ledger)
    if stated.percent is not None:
        most = 1 / value if value and stated.of in AT_MOST_ONE else np.inf
        low, high = 1 - stated.percent / 100, min(1 + stated.percent / 100, most)
        parameter = Parameter(scope, low, high, value, unit, tr("This project"))
    elif value:
        parameter = _between_limits(scope, value, unit, tr("This project"))
    else:
        message = tr("{name} is 0 or not in use, so its range has no effect.", name=scope.title)
        problems.warn("range_unused", message)
        return None
    if not parameter.holds_value_in_use:
        message = tr("{name} is {value:.4g}, outside its own range.", name=scope.title, value=value)
        problems.warn("outside_range", message, tr("Check the values and their unit."))
    return parameter


def _value_in_use(scope: Scope, models: Models, ledger: Ledger) -> tuple[float | None, str]:
    """The parameter's mean over its scope, as a ratio of two of the ledger's sums; and its unit."""
    name, pollutant = scope.stated.of, scope.stated.pollutant
    scale, unit = 1.0, FACTOR_UNITS.get(name, "")
    if name in FACTORS:
        numerator, denominator = columns.weighted_sum(name), columns.weight(name)
    elif name == "delivery":
        numerator, denominator = columns.SEDIMENT, columns.SOIL_LOSS
    elif name == "river_entry" and pollutant:
        numerator, denominator = columns.river(pollutant), columns.export(pollutant)
    elif name == "export" and pollutant and scope.members:
        numerator, denominator = columns.uncorrected(columns.export(pollutant)), columns.QUANTITY
        scale = 1000.0  # from t to kg
        unit = tr(COEFFICIENT_UNITS[models.source_info[str(min(scope.members))].unit])
    else:
        return None, ""
    if name in EXPORT_PARAMETERS:
        rows, member_column = ledger.export_loads, columns.SOURCE
    else:
        rows, member_column = ledger.patches, columns.LANDUSE
    if scope.members is not None:
        rows = rows[rows[member_column].isin(scope.members)]
    rows = rows[rows[numerator].notna()]
    if not rows[denominator].sum():
        return None, unit
    return float(scale * rows[numerator].sum() / rows[denominator].sum()), unit
