"""What measures do to soil loss, to delivery, and to what sediment carries."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.analysis.models import Models
from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.methods import Slot
from engine.core.problems import InputError
from engine.decisions.measures import Convert, SoilWork
from engine.decisions.works import Work
from engine.erosion.cover import C
from engine.erosion.factor import FactorMethod
from engine.erosion.model import SoilLoss, from_factors
from engine.erosion.practice import P
from engine.erosion.steepness import S
from engine.inputs.maps.grid import Window
from engine.study.cells import Cells, Field, constant, product
from engine.study.study import Study
from engine.study.tally import zone_means

Covered = Sequence[tuple[Work, Field]]  # each work with the land that it treats


def changed_soil_loss(models: Models, covered: Covered, r: Field | None) -> SoilLoss | None:
    """The baseline's own where nothing changes it. `r` is a factor on R."""
    loss, study = models.soil_loss, models.study
    if loss is None:
        return None
    on_land = [(work, land) for work, land in covered if work.is_on_land]
    kept = _passing(
        [(land, work.measure.share * work.measure.effect.soil) for work, land in on_land], study
    )
    if not loss.of_cells:
        for factor in filter(None, (kept, r)):
            loss = replace(loss, modulus=product(loss.modulus, factor))
        return loss
    factors = dict(loss.of_cells)
    for work, land in on_land:
        if isinstance(work.measure, Convert) and work.measure.soil_percent is None:
            factors = _converted(study, loss.of_cells, factors, work, land)
    for work, land in on_land:
        if isinstance(work.measure, SoilWork) and work.measure.p is not None:
            factors["p"] = _at_most(factors["p"], work.measure.p, land, work.measure.share)
    for name, multiplier in (("p", kept), ("r", r)):
        factors[name] = product(factors[name], multiplier) if multiplier else factors[name]
    return loss if factors == loss.of_cells else from_factors(study, factors)


def passing_shares(models: Models, covered: Covered) -> dict[str, Field]:
    """By load, the share that no works hold back. A nutrient's own rate stands for its sediment's."""
    held = [
        (land, work.measure.share, work.measure.effect)
        for work, land in covered
        if work.is_on_land and work.measure.effect.intercepts
    ]
    shares = {"sediment_t": _passing([(land, s * e.sediment) for land, s, e in held], models.study)}
    for nutrient in models.adsorbed.contents if models.adsorbed else ():
        removed = [(land, s * (e.of(nutrient) or e.sediment)) for land, s, e in held]
        shares[f"adsorbed_{nutrient}_t"] = _passing(removed, models.study)
    return {key: share for key, share in shares.items() if share}


def _passing(removed: Sequence[tuple[Field, float]], study: Study) -> Field | None:
    """Π (1 − e) over the measures on each cell."""
    acting = [(land, study.dtype(1 - share)) for land, share in removed if share]

    def field(cells: Cells) -> Array:
        return np.prod([np.where(cells.full(land), rest, 1) for land, rest in acting], axis=0)

    return field if acting else None


def _at_most(p: Field, new_p: float, land: Field, share: float) -> Field:
    """Land whose practice is already better keeps it."""
    return lambda cells: np.where(
        cells[land], cells[p] - share * np.maximum(cells[p] - new_p, 0), cells[p]
    )


def _converted(
    study: Study, baseline: dict[str, Field], factors: dict[str, Field], work: Work, land: Field
) -> dict[str, Field]:
    assert isinstance(work.measure, Convert)
    index, target = study.landuse.index, work.target

    def as_target(cells: Cells) -> Cells:
        """The same cells, had they all the new land use."""
        other = Cells(cells.shape, cells.area_km2, cells.place)
        other[index] = np.full(cells.shape, target)
        return other

    def by_method(name: str) -> Field:
        return lambda cells: cells[as_target][baseline[name]]

    new = {"ls": by_method("ls")} if getattr(study.methods.get(S), "gentle", None) else {}
    for slot, stated in ((C, work.measure.c), (P, work.measure.p)):
        name = slot.key[1]
        if stated is not None:
            new[name] = constant(stated, study.dtype)
        elif _goes_by_land_use(study, slot):
            new[name] = by_method(name)
            needs_slope = "dem" in study.method(slot).about.needs
            if (
                not needs_slope
                and np.isnan(study.grid_site.cells(Window(0, 0, 1, 1))[new[name]]).any()
            ):
                raise _unknown_error(study, slot, target)
        else:
            new[name] = _present_mean(study, slot, baseline[name], target)
    return factors | {name: _where(land, field, factors[name]) for name, field in new.items()}


def _where(land: Field, new: Field, old: Field) -> Field:
    def field(cells: Cells) -> Array:
        return np.where(cells[land], cells[new], cells[old]) if cells[land].any() else cells[old]

    return field


def _goes_by_land_use(study: Study, slot: Slot[FactorMethod]) -> bool:
    needs = study.method(slot).about.needs
    return "landuse" in needs and "ndvi" not in needs


def _present_mean(study: Study, slot: Slot[FactorMethod], factor: Field, target: int) -> Field:
    site, landuse = study.grid_site, study.landuse
    if not landuse.classes[target - 1].area_km2:
        raise _unknown_error(study, slot, target)

    def mean() -> Array:
        sums: Any = sum(
            site.each_block(
                lambda cells: zone_means(
                    cells, landuse.index, site.inside, factor, len(landuse.classes)
                )
            )
        )
        if not sums[1, target]:
            raise _unknown_error(study, slot, target)
        return np.asarray(sums[0, target] / sums[1, target], study.dtype)

    value = study.before_run(mean)
    return lambda cells: value()


def _unknown_error(study: Study, slot: Slot[FactorMethod], target: int) -> InputError:
    message = tr(
        "{quantity} is not known for {name}, which the study area does not have.",
        quantity=tr(slot.title),
        name=study.landuse.classes[target - 1].name,
    )
    return InputError("missing_coefficient", message, tr("Enter it in the measure."))
