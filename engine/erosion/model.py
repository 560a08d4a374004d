"""Soil loss of a study: the product of the factors, or a column of the statistics."""

from __future__ import annotations

import functools
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import msg, tr
from engine.core.methods import About, Slot
from engine.core.problems import AlreadyReportedError, Fix, InputError, Key
from engine.core.quantity_keys import FACTOR_LIMITS
from engine.erosion.cover import C
from engine.erosion.erodibility import K
from engine.erosion.erosivity import R
from engine.erosion.factor import FactorMethod, factor_slot
from engine.erosion.length import L
from engine.erosion.practice import P
from engine.erosion.steepness import S
from engine.project.document import table_at
from engine.project.schema import Erosion
from engine.study.cells import Cells, Field, looked_up, product
from engine.study.choices import apply

if TYPE_CHECKING:
    from engine.study.study import Study

HM2_PER_KM2 = 100


@dataclass(frozen=True)
class SoilLoss:
    modulus: Field  # t/(km²·a)
    factors: dict[str, Field]  # empty where the table gives soil loss
    tolerance_t_km2: float | None = None  # None where cells hold zone means, which have no grade
    of_cells: dict[str, Field] = field(default_factory=dict)  # the factors before any averaging


def soil_loss_t_hm2(r: Array, k: Array, ls: Array, c: Array, p: Array) -> Array:
    return r * k * ls * c * p


def factor(study: Study, slot: Slot[FactorMethod]) -> Field:
    return apply(study, slot, lambda method: method.field(study))


def _all_of(study: Study, *slots: Slot[FactorMethod]) -> dict[str, Field]:
    """Tries every one before giving up, so that all their problems are heard at once."""
    fields = {}
    for slot in slots:
        with study.problems.about(slot.subject):
            fields[slot.key[1]] = factor(study, slot)
    if len(fields) < len(slots):
        raise AlreadyReportedError
    return fields


class LengthTimesSteepness(FactorMethod):
    about = About("separate", msg("L and S, each by its own method"), "LS = L S")

    def field(self, study: Study) -> Field:
        stated = study.project.stated.get("erosion", {})
        if not study.on_grid and study.has_column("ls") and not {"l", "s"} & set(stated):
            return study.column("ls")
        return product(*_all_of(study, L, S).values())


LS = factor_slot("ls", LengthTimesSteepness, without_rasters="")
SLOTS = (R, K, LS, L, S, C, P)


def soil_loss(study: Study) -> SoilLoss:
    settings = study.settings.erosion
    if settings is None or _table_has_it(study, settings):
        return _from_table(study)
    _require_some_data(study)
    factors = _all_of(study, R, K, LS, C, P)
    if (settings.l or settings.s) and not isinstance(study.method(LS), LengthTimesSteepness):
        study.problems.warn(
            "ls_wins", tr("LS is given as a whole, so the methods for L and S are not used.")
        )
    return from_factors(study, factors)


def _require_some_data(study: Study) -> None:
    """A table of land, livestock and people gets one message, and not one for each factor."""
    stated = study.project.stated
    if study.on_grid or not study.settings.inputs.statistics:
        return
    if not any(
        study.has_column(name) or name in table_at(stated, ("erosion",)) for name in FACTOR_LIMITS
    ):
        off: dict[Key, object] = {(model,): False for model in ("erosion", "sediment", "adsorbed")}
        raise InputError(
            "missing_input",
            tr(
                "Soil loss needs a DEM and a land-use map, or columns for soil loss or its factors."
            ),
            tr("For export loads alone, choose the Han River preset."),
            Fix(
                tr("Compute export loads only"),
                off | ({} if study.settings.export else {("export",): {}}),
            ),
        )


def from_factors(study: Study, of_cells: dict[str, Field]) -> SoilLoss:
    settings = study.settings.erosion
    assert settings is not None
    averaged = settings.average_factors and study.on_grid
    factors = _zone_means(study, settings, of_cells) if averaged else of_cells
    modulus = _product(study, factors, averaged)
    if averaged or not study.on_grid:
        study.require_area()
        return SoilLoss(modulus, factors, None, of_cells)
    if "tolerance_t_km2" not in settings.model_fields_set:
        message = tr(
            "The soil loss tolerance is 500 t/(km²·a), that of the southern red soil and the "
            "southwest."
        )
        study.problems.info(
            "default_tolerance",
            message,
            tr("Elsewhere, choose your region's: it sets the eroded area."),
        )
    return SoilLoss(modulus, factors, settings.tolerance_t_km2, of_cells)


def _product(study: Study, factors: dict[str, Field], averaged: bool) -> Field:
    water = study.water
    is_stream = (
        study.relief.is_stream
        if study.settings.terrain.as_invest and study.settings.inputs.dem and not averaged
        else None
    )

    def modulus(cells: Cells) -> Array:
        r, k, ls, c, p = (cells[each] for each in factors.values())
        if np.isnan(k).any():
            k = np.where(cells[water] & np.isnan(k), 0, k)
        loss = soil_loss_t_hm2(r, k, ls, c, p) * HM2_PER_KM2
        return loss if is_stream is None else loss * ~cells[is_stream]

    return modulus


def _zone_means(study: Study, settings: Erosion, factors: dict[str, Field]) -> dict[str, Field]:
    """Heihe's way. The means are over the cells where every factor is known."""
    from engine.study.tally import zone_means

    site, layer = study.grid_site, study.main_layer(settings.zones, ("erosion", "zones"))
    zones = study.zones(layer) if layer else None
    zone: Field = zones.index if zones else lambda cells: np.zeros((), int)
    per_cell = _product(study, factors, averaged=True)
    message = tr(
        "Factors are averaged per zone, so soil loss is even within each, and has no grades."
    )
    study.problems.info(
        "factors_averaged",
        message,
        tr("The table by land use then shows only each class's share of the area."),
    )

    def known(cells: Cells) -> Array:
        return cells[site.inside] & ~np.isnan(cells[per_cell])

    def means() -> Array:
        count = len(zones.names) if zones else 0
        sums: Any = sum(
            site.each_block(
                lambda cells: np.array(
                    [zone_means(cells, zone, known, f, count) for f in factors.values()]
                )
            )
        )
        with np.errstate(invalid="ignore"):
            return (sums[:, 0] / sums[:, 1]).astype(np.float32)

    table = study.before_run(means)

    def mean_of(row: int, cells: Cells) -> Array:
        return np.where(cells[known], table()[row].take(cells[zone]), np.nan)

    return {name: functools.partial(mean_of, row) for row, name in enumerate(factors)}


def _table_has_it(study: Study, settings: Erosion) -> bool:
    """Without rasters, a table's own soil loss wins over a preset's factors."""
    states_factors = any(getattr(settings, slot.key[1]) for slot in SLOTS)
    return (
        not study.on_grid
        and not states_factors
        and (study.has_column("soil_loss") or study.has_column("modulus"))
    )


def _from_table(study: Study) -> SoilLoss:
    if not (study.has_column("soil_loss") or study.has_column("modulus")):
        fix = Fix(tr("Compute soil loss"), {("erosion",): {}})
        mend = tr(
            "Turn on the erosion model, or add soil loss or its modulus to the statistics table."
        )
        raise InputError(
            "missing_model", tr("Sediment and adsorbed loads need soil loss."), mend, fix
        )
    if not study.has_column("soil_loss"):
        study.require_area()
        return SoilLoss(study.column("modulus"), {})
    from engine.study.tally import zone_means

    study.column("soil_loss")  # reports its blanks
    site, zones = study.layout.site, study.zones(study.statistics_layer)
    area_km2: Any = sum(
        site.each_block(
            lambda cells: zone_means(
                cells, zones.index, site.inside, site.inside, len(zones.names)
            )[1]
        )
    )
    with np.errstate(all="ignore"):
        return SoilLoss(
            looked_up(
                zones.index, np.array(study.by_zone("soil_loss")) / area_km2[1:], study.dtype
            ),
            {},
        )
