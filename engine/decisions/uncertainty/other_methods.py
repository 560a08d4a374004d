"""Soil loss under each other method for R and for L that the project's data allow."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.methods import Slot
from engine.core.problems import ProblemsError
from engine.erosion.erosivity import R
from engine.erosion.factor import FactorMethod
from engine.erosion.length import L
from engine.erosion.model import factor_field, soil_loss_of_factors
from engine.erosion.soil_loss import SoilLoss
from engine.erosion.steepness import S
from engine.study.apply_method import call_with, study_parts
from engine.study.common.cells import Cells, Field, product
from engine.study.common.notes import Notes
from engine.study.study import Study
from engine.summary import SoilLossByMethod


class _Alternative(NamedTuple):
    slot: Slot[FactorMethod]
    method: type[FactorMethod]
    modulus: Field


def soil_loss_by_method(
    study: Study, baseline: SoilLoss, assessed: Field, baseline_t: float
) -> list[SoilLossByMethod]:
    """One method is changed at a time, and has its default parameters."""
    if not baseline.cell_factors:
        return []
    slots = [R, L] if L in study.methods.in_use else [R]
    with study.whole_grid_steps.collected_separately() as steps, study.problems.discarding():
        alternatives = [each for slot in slots for each in _alternatives(study, slot, baseline)]

    def block_totals(cells: Cells) -> Array:
        counted = cells[assessed]
        area_km2 = np.broadcast_to(cells.area_km2, cells.shape)[counted]
        return np.array([cells.full(each.modulus)[counted] @ area_km2 for each in alternatives])

    totals_t = []
    with steps.computed(study.workspace.progress):
        if alternatives:
            totals_t = np.sum(study.area.domain().each_block(block_totals), axis=0).tolist()
    results = []
    for slot in slots:
        results.append(_result(slot, type(study.methods.of(slot)), baseline_t, in_use=True))
        for alternative, total_t in zip(alternatives, totals_t, strict=True):
            if alternative.slot is slot and np.isfinite(total_t):
                results.append(_result(slot, alternative.method, total_t, in_use=False))
    return results


def _alternatives(study: Study, slot: Slot[FactorMethod], baseline: SoilLoss) -> list[_Alternative]:
    # With notes of their own, since their values do not go into the results.
    offered = study_parts(study) | {"notes": Notes(study.problems)}
    alternatives = []
    for method in slot.methods:
        works_from_data = bool(method.about.formula) or method.about.id == "gauges"
        if not works_from_data or type(study.methods.of(slot)) is method:
            continue
        with suppress(ProblemsError):  # the project lacks its data
            field = call_with(method().field, offered)
            changed = {"r": field} if slot is R else {"ls": product(field, factor_field(study, S))}
            modulus = soil_loss_of_factors(study, baseline.cell_factors | changed).modulus
            alternatives.append(_Alternative(slot, method, modulus))
    return alternatives


def _result(
    slot: Slot[FactorMethod], method: type[FactorMethod], soil_loss_t: float, in_use: bool
) -> SoilLossByMethod:
    about = method.about
    return SoilLossByMethod(
        factor=slot.key[1], id=about.id, name=tr(about.name), in_use=in_use, soil_loss_t=soil_loss_t
    )
