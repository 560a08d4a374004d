"""What measures do to soil loss, to sediment, and to the nutrients that sediment carries."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.analysis.models import Models
from engine.core import ledger_columns as columns
from engine.core.arrays import Array
from engine.decisions.measures import Convert, SoilWork
from engine.decisions.scenarios.conversion import converted_factors
from engine.decisions.scenarios.siting import TreatedLand
from engine.erosion.model import soil_loss_of_factors
from engine.erosion.soil_loss import SoilLoss
from engine.study.common.cells import Cells, Field, product


def changed_soil_loss(
    baseline: Models, treated: Sequence[TreatedLand], erosivity_ratio: Field | None
) -> SoilLoss | None:
    """Soil loss under the measures. It is the baseline's own object if none changes it."""
    loss, study = baseline.soil_loss, baseline.study
    if loss is None:
        return None
    on_land = [each for each in treated if each.sited.treats_land]
    remaining = _remaining_share(
        [(land, sited.measure.share * sited.measure.effect.soil) for sited, land in on_land]
    )
    if not loss.cell_factors:  # the table gives soil loss as a whole
        for multiplier in (remaining, erosivity_ratio):
            if multiplier:
                loss = replace(loss, modulus=product(loss.modulus, multiplier))
        return loss

    factors = dict(loss.cell_factors)
    for sited, land in on_land:
        if isinstance(sited.measure, Convert) and sited.measure.soil_percent is None:
            new_factors = converted_factors(sited, loss.cell_factors, study)
            for name, new in new_factors.items():
                factors[name] = _replaced_on(land, new, factors[name])
    for sited, land in on_land:
        measure = sited.measure
        if isinstance(measure, SoilWork) and measure.p is not None:
            factors["p"] = _lowered_to(factors["p"], measure.p, land, measure.share)
    if remaining:
        factors["p"] = product(factors["p"], remaining)
    if erosivity_ratio:
        factors["r"] = product(factors["r"], erosivity_ratio)
    return loss if factors == loss.cell_factors else soil_loss_of_factors(study, factors)


def passing_shares(treated: Sequence[TreatedLand], nutrients: Sequence[str]) -> dict[str, Field]:
    """By delivered load, the share that passes the buffers, ditches and wetlands on its way."""
    traps = [
        (land, sited.measure)
        for sited, land in treated
        if sited.treats_land and sited.measure.effect.intercepts
    ]
    removed = {
        columns.SEDIMENT: [(land, trap.share * trap.effect.sediment) for land, trap in traps]
    }
    for nutrient in nutrients:
        # A measure without a rate for the nutrient removes it along with its sediment.
        removed[columns.adsorbed(nutrient)] = [
            (land, trap.share * (trap.effect.of(nutrient) or trap.effect.sediment))
            for land, trap in traps
        ]
    return {key: share for key, each in removed.items() if (share := _remaining_share(each))}


def _remaining_share(removed: Sequence[tuple[Field, float]]) -> Field | None:
    """Π (1 − removed share) over the measures on each cell. None if nothing is removed."""
    acting = [(land, 1 - share) for land, share in removed if share]

    def remaining(cells: Cells) -> Array:
        shares = [np.where(cells.full(land), cells.float_type(left), 1) for land, left in acting]
        return np.prod(shares, axis=0)

    return remaining if acting else None


def _lowered_to(p: Field, new_p: float, land: Field, share: float) -> Field:
    """P with a share of the land brought down to `new_p`. Land with a lower P keeps it."""

    def lowered(cells: Cells) -> Array:
        return np.where(cells[land], cells[p] - share * np.maximum(cells[p] - new_p, 0), cells[p])

    return lowered


def _replaced_on(land: Field, new: Field, old: Field) -> Field:
    def replaced(cells: Cells) -> Array:
        return np.where(cells[land], cells[new], cells[old]) if cells[land].any() else cells[old]

    return replaced
