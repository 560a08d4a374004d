"""How the simulated loads at the observations respond to the parameters that are fitted.

Both responses work on the ledger alone, so a fit computes no cell again.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.analysis.ledger import Ledger, basin_areas
from engine.analysis.observed_land import observed_export_rows, observed_patches
from engine.analysis.observed_loads import observed_key
from engine.core import ledger_columns as columns
from engine.core.arrays import Array
from engine.core.problems import Key
from engine.core.toml_types import TomlValue
from engine.decisions.land_and_sources import chosen_source
from engine.loads.delivery import DELIVERY, ByArea, DeliveryMethod
from engine.loads.export import ExportModel, zone_numbers
from engine.project.decision_schema import Fit
from engine.project.schema import Observation
from engine.study.area.study_area import StudyArea


@dataclass(frozen=True)
class Response:
    """The functions take an array with a value for each parameter."""

    values_in_use: Array
    simulate: Callable[[Array], Array]  # gives a load for each observation
    project_changes: Callable[[Array], dict[Key, TomlValue]]  # that would adopt the values
    greatest_value: float = 1.0


def delivery_response(
    method: DeliveryMethod,
    sediment_power: float,
    observations: list[Observation],
    ledger: Ledger,
    area: StudyArea,
) -> Response:
    """The one parameter is the study area's delivery ratio.

    The fit multiplies every patch's ratio by the same `multiple`, holding each at 1 or less. That
    is the same as multiplying the method's `fitted_parameter` by it.

    An adsorbed load is proportional to sediment ** `sediment_power`. The power is 1, unless the
    enrichment ratio itself depends on the sediment.
    """
    from scipy import optimize  # slow to import

    patches = ledger.patches
    loss_t = patches[columns.SOIL_LOSS].fillna(0.0).to_numpy()
    sediment_t = patches[columns.SEDIMENT].fillna(0.0).to_numpy()
    if not sediment_t.any():
        unknown = np.full(len(observations), np.nan)
        return Response(np.zeros(1), lambda values: unknown, lambda values: {})
    parameter_in_use = getattr(method, method.fitted_parameter)
    # Any greater multiple would take the parameter out of its allowed range.
    greatest_multiple = method.fitted_parameter_max / parameter_in_use
    ratios = np.divide(sediment_t, loss_t, out=np.ones(len(loss_t)), where=loss_t > 0)
    uncapped_ratios = ratios
    if isinstance(method, ByArea):  # some of its ratios may already be held at 1
        by_basin = method.curve(np.maximum(basin_areas(patches, method.basins), 1e-12))
        uncapped_ratios = parameter_in_use * by_basin[zone_numbers(patches, method.basins)]
    observed = [observed_patches(each, ledger, area) for each in observations]

    def overall_ratio(multiple: float) -> float:
        return float(loss_t @ np.minimum(multiple * uncapped_ratios, 1) / loss_t.sum())

    def multiple_for(values: Array) -> float:
        """The multiple of all ratios that gives the study area this one."""
        wanted = min(values[0], overall_ratio(greatest_multiple))
        return float(
            optimize.brentq(
                lambda multiple: overall_ratio(multiple) - wanted, 0, greatest_multiple, xtol=1e-15
            )
        )

    def simulate(values: Array) -> Array:
        change = np.minimum(multiple_for(values) * uncapped_ratios, 1) / np.maximum(ratios, 1e-300)
        loads = []
        for observation, is_observed in zip(observations, observed, strict=True):
            power = sediment_power if observation.load == "adsorbed" else 1
            by_patch = patches[observed_key(observation)] * change**power
            loads.append(by_patch[is_observed].sum(min_count=1))
        return np.array(loads)

    def project_changes(values: Array) -> dict[Key, TomlValue]:
        stated = {"method": method.about.id}
        stated |= method.model_dump(exclude_none=True, exclude_unset=True)
        fitted = float(f"{parameter_in_use * multiple_for(values):.6g}")
        return {DELIVERY.key: stated | {method.fitted_parameter: fitted}}

    in_use = np.array([overall_ratio(1.0)])
    return Response(in_use, simulate, project_changes, overall_ratio(greatest_multiple))


def river_entry_response(
    export: ExportModel,
    fits: list[Fit],
    observations: list[Observation],
    ledger: Ledger,
    area: StudyArea,
) -> Response:
    """Each parameter is one source's river-entry coefficient, or that of all the other sources."""
    pollutant, info = fits[0].pollutant, export.sources.info
    named = [chosen_source(fit.source, info) if fit.source else "" for fit in fits]
    with_own_coefficient = {
        source for source, own in export.settings.sources.items() if pollutant in own.river_entry
    }
    others = set(info) - with_own_coefficient - set(named)
    sources_of_fit = [{source} if source else others for source in named]

    exported_t, river_t = [], []  # by observation; the export also by parameter
    for observation in observations:
        rows = observed_export_rows(observation, ledger, area)
        by_row = rows[columns.export(pollutant)]
        exported_t.append(
            [by_row[rows[columns.SOURCE].isin(each)].sum() for each in sources_of_fit]
        )
        river_t.append(rows[columns.river(pollutant)].sum(min_count=1))
    exported = np.array(exported_t)
    in_use = np.array([export.river_entry(source, pollutant) or 0.0 for source in named])
    not_fitted_t = np.array(river_t) - exported @ in_use
    keys = [_river_entry_key(source, pollutant) for source in named]
    return Response(
        in_use,
        lambda values: not_fitted_t + exported @ values,
        lambda values: dict(zip(keys, values.tolist(), strict=True)),
    )


def _river_entry_key(source: str, pollutant: str) -> Key:
    if source:
        return ("export", "sources", source, "river_entry", pollutant)
    return ("export", "river_entry", pollutant)
