"""Soil loss under each other method for R and for L that the project's data allow."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from engine.analysis.ledger import Ledger
from engine.analysis.models import Models
from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.methods import Slot
from engine.core.problems import ProblemsError
from engine.erosion.erosivity import R
from engine.erosion.factor import FactorMethod
from engine.erosion.length import L
from engine.erosion.model import LS, LengthTimesSteepness, factor, from_factors
from engine.erosion.steepness import S
from engine.study.cells import Cells, Field, product
from engine.study.study import Study


def under_other_methods(models: Models, ledger: Ledger, total_t: float) -> list[dict[str, Any]]:
    """One method is changed at a time, and has its default parameters."""
    study, loss = models.study, models.soil_loss
    if loss is None or not loss.of_cells:
        return []
    slots = [
        R,
        *([L] if isinstance(study.method(LS), LengthTimesSteepness) and L in study.methods else []),
    ]
    with study.aside() as steps, study.problems.apart():
        others = {
            (slot, kind): from_factors(study, loss.of_cells | changed).modulus
            for slot in slots
            for kind, changed in _applicable(study, slot)
        }

    def add_up(cells: Cells) -> Array:
        area_km2 = np.broadcast_to(cells.area_km2, cells.shape)[cells[ledger.assessed]]
        return np.array(
            [cells.full(each)[cells[ledger.assessed]] @ area_km2 for each in others.values()]
        )

    with study.holding(steps):
        sums = np.sum(study.layout.site.each_block(add_up), axis=0).tolist() if others else []
    found = {(slot, type(study.method(slot))): total_t for slot in slots} | dict(
        zip(others, sums, strict=True)
    )
    return [
        {
            "factor": slot.key[1],
            "id": kind.about.id,
            "name": tr(kind.about.name),
            "in_use": (slot, kind) not in others,
            "soil_loss_t": value,
        }
        for wanted in slots
        for (slot, kind), value in found.items()
        if slot is wanted and np.isfinite(value)
    ]


def _applicable(
    study: Study, slot: Slot[FactorMethod]
) -> Iterator[tuple[type[FactorMethod], dict[str, Field]]]:
    for kind in slot.methods:
        is_formula = bool(kind.about.formula) or kind.about.id == "gauges"
        if is_formula and type(study.method(slot)) is not kind:
            with suppress(ProblemsError):
                field = kind().field(study)
                yield kind, {"r": field} if slot is R else {"ls": product(field, factor(study, S))}
