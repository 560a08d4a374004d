"""The uncertain parameters: the user's ranges, and the studies' for the rest."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.analysis.ledger import Ledger
from engine.analysis.models import Models
from engine.core.assets import CoefficientTable, coefficient_table
from engine.core.i18n import listed, tr
from engine.core.problems import InputError
from engine.core.quantity_keys import FACTOR_UNITS
from engine.core.vocabulary import pollutant_name
from engine.decisions import places
from engine.loads.sources import COEFFICIENT_UNITS
from engine.project.decision_schema import UNCERTAIN, Range, Uncertainty
from engine.study.coefficients import published

_OF_EXPORT = ("export", "quantity", "river_entry")
_FACTORS = ("r", "k", "ls", "c", "p")
_AT_MOST_ONE = ("c", "p", "delivery", "river_entry")
_FACTOR_STUDIES = {"c": ("heihe", "poyang"), "p": ("heihe", "datong")}


@dataclass(frozen=True, eq=False)
class Scope:
    """What a range acts on. Members are sources, or numbers of land-use classes."""

    stated: Range
    members: frozenset[Any] | None  # None for all
    powers: dict[str, float]  # by load: it follows the parameter to this power
    title: str

    def meets(self, other: "Scope") -> bool:
        apart = (
            self.members is not None
            and other.members is not None
            and not self.members & other.members
        )
        return (
            self.stated.of == other.stated.of
            and not apart
            and bool(self.powers.keys() & other.powers)
        )


@dataclass(frozen=True, eq=False)
class Parameter:
    scope: Scope
    low: float  # as multiples of the value in use
    high: float
    value: float | None  # None where it is no single figure
    unit: str
    origin: str


def scope_of(models: Models, stated: Range) -> Scope:
    """Also checks the range, as far as can be done before the run."""
    of, names = stated.of, [stated.source] if stated.source else []
    members: frozenset[Any] | None = None
    if names and of in _OF_EXPORT and models.export:
        members = frozenset(places.chosen_sources(models, names))
    elif names and of not in _OF_EXPORT:
        members = frozenset(
            (np.flatnonzero(places.chosen_classes(models.study, names)) + 1).tolist()
        )
    parts = [places.source_title(models, name) for name in names]
    parts += [pollutant_name(stated.pollutant)] if stated.pollutant else []
    title = tr(UNCERTAIN[of])
    title = tr("{name} ({share})", name=title, share=listed(parts)) if parts else title
    with models.study.problems.headed(title):
        powers = _powers(models, stated)
        if not powers:
            raise InputError("missing_model", tr("No load of this project depends on it."))
        _check_limits(stated)
    return Scope(stated, members, powers, title)


def _powers(models: Models, stated: Range) -> dict[str, float]:
    of, loss = stated.of, models.soil_loss
    if of in _FACTORS and not (loss and loss.factors):
        return {}
    kinds = {
        **dict.fromkeys(("export", "quantity"), ("export", "river", "equivalent")),
        **dict.fromkeys(("content", "enrichment"), ("adsorbed",)),
        "river_entry": ("river",),
        "delivery": ("sediment", "adsorbed"),
    }.get(of, ("soil_loss", "sediment", "adsorbed"))
    follows_sediment = models.adsorbed and of not in ("content", "enrichment")
    carried = (
        models.adsorbed.enrichment.sediment_power if models.adsorbed and follows_sediment else 1.0
    )
    return {
        key: carried if key.startswith("adsorbed") else 1.0
        for key in models.load_keys
        if key.startswith(kinds) and key != "equivalent_m3"
        if stated.pollutant in (None, key.split("_")[1])
    }


def _check_limits(stated: Range) -> None:
    limits = (stated.low, stated.high)
    if stated.percent is not None and limits == (None, None):
        return
    if stated.percent is not None or stated.low is None or stated.high is None:
        raise InputError(
            "bad_value", tr("Give either a percentage, or the least and the greatest value.")
        )
    if stated.low > stated.high:
        raise InputError("bad_value", tr("The least value must be below the greatest."))
    if stated.of in _AT_MOST_ONE and stated.high > 1:
        raise InputError("out_of_range", tr("Allowed: {range}.", range="0 – 1"))
    needed = {"export": stated.source and stated.pollutant, "river_entry": stated.pollutant}
    if not needed.get(stated.of, stated.of in (*_FACTORS, "delivery")):
        message = tr("It is no single figure, so it has no least and greatest value.")
        raise InputError(
            "bad_value", message, tr("Name its source and pollutant, or give a percentage.")
        )


def parameters(
    models: Models, ledger: Ledger, settings: Uncertainty, scopes: list[Scope]
) -> list[Parameter]:
    found = [each for scope in scopes if (each := _stated(models, ledger, scope))]
    studies = (
        [*_export_ranges(models), *_factor_ranges(models, ledger)] if settings.literature else []
    )
    outside = {}
    for scope, origin in studies:
        value, unit = _in_use(models, ledger, scope)
        if value and not any(map(scope.meets, [*scopes, *(each.scope for each in found)])):
            low, high = (scope.stated.low or 0.0) / value, (scope.stated.high or 0.0) / value
            outside[scope.title] = True
            if low <= 1 + 1e-6 and high >= 1 - 1e-6:
                found.append(Parameter(scope, low, high, value, unit, origin))
                del outside[scope.title]
    if outside:
        message = tr(
            "These values lie outside the studies' ranges, and are held fixed: {names}.",
            names=listed(outside, None),
        )
        models.study.problems.warn("outside_range", message, tr("Give them ranges of your own."))
    return found


def _stated(models: Models, ledger: Ledger, scope: Scope) -> Parameter | None:
    stated, problems, (value, unit) = (
        scope.stated,
        models.study.problems,
        _in_use(models, ledger, scope),
    )
    if stated.percent is not None:
        most = 1 / value if value and stated.of in _AT_MOST_ONE else np.inf
        low, high = 1 - stated.percent / 100, min(1 + stated.percent / 100, most)
    elif value:
        low, high = (stated.low or 0.0) / value, (stated.high or 0.0) / value
    else:
        message = tr("{name} is 0 or not in use, so its range has no effect.", name=scope.title)
        problems.warn("range_unused", message)
        return None
    if not low - 1e-6 <= 1 <= high + 1e-6:
        message = tr("{name} is {value:.4g}, outside its own range.", name=scope.title, value=value)
        problems.warn("outside_range", message, tr("Check the values and their unit."))
    return Parameter(scope, low, high, value, unit, tr("This project"))


def _in_use(models: Models, ledger: Ledger, scope: Scope) -> tuple[float | None, str]:
    """The mean over the scope, and its unit."""
    of, pollutant = scope.stated.of, scope.stated.pollutant
    rows, members = (ledger.loads, "source") if of in _OF_EXPORT else (ledger.patches, "landuse")
    rows = rows if scope.members is None else rows[rows[members].isin(scope.members)]
    scale, unit = 1.0, FACTOR_UNITS.get(of, "")
    if of in _FACTORS:
        above, below = f"sum:{of}", f"weight:{of}"
    elif of == "delivery":
        above, below = "sediment_t", "soil_loss_t"
    elif of == "river_entry" and pollutant:
        above, below = f"river_{pollutant}_t", f"export_{pollutant}_t"
    elif of == "export" and pollutant and scope.members and models.export:
        above, below, scale = f"plain:export_{pollutant}_t", "quantity", 1000.0
        unit = tr(COEFFICIENT_UNITS[models.export.sources.info[min(scope.members)].unit])
    else:
        return None, ""
    rows = rows[rows[above].notna()]
    return (
        float(scale * rows[above].sum() / rows[below].sum()) if rows[below].sum() else None
    ), unit


def _export_ranges(models: Models) -> list[tuple[Scope, str]]:
    """Each study's, a source's own before a like one's. The first that holds the value is taken."""
    if models.export is None:
        return []
    tables = [coefficient_table(name, "export_ranges") for name in ("hanjiang", "hetao")]
    ranges = []
    for source in models.export.sources.info:
        found = [each for table in tables if (each := published(table, source))]
        for each in sorted(found, key=lambda each: bool(each.borrowed_from)):
            for pollutant in filter(each.value.__contains__, models.export.sources.pollutants):
                low, high = each.value[pollutant]
                stated = Range(of="export", source=source, pollutant=pollutant, low=low, high=high)
                ranges.append((scope_of(models, stated), each.source))
    return ranges


def _factor_ranges(models: Models, ledger: Ledger) -> list[tuple[Scope, str]]:
    """For a class with one C or P: from the least to the greatest of that and the studies' values."""
    study, loss = models.study, models.soil_loss
    if not (loss and loss.tolerance_t_km2 and study.settings.inputs.landuse):
        return []
    ranges = []
    for number, rows in ledger.patches[ledger.patches.soil_loss_t > 0].groupby("landuse"):
        each = study.landuse.classes[number - 1] if number else None
        for factor, names in _FACTOR_STUDIES.items() if each else ():
            own = rows[f"min:{factor}"].min()
            tables: list[CoefficientTable] = [coefficient_table(name, factor) for name in names]
            found = [
                value for table in tables if each and (value := published(table, each.land_class))
            ]
            values = [own, *(value.value for value in found)]
            if each and own == rows[f"max:{factor}"].max() and max(values) > 1.001 * min(values):
                stated = Range(of=factor, source=each.code, low=min(values), high=max(values))
                scope = replace(scope_of(models, stated), members=frozenset([number]))
                ranges.append((scope, listed(value.source for value in found)))
    return ranges
