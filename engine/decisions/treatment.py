"""Some measures together, as a departure from the baseline that the ledger can add up."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.analysis.ledger import Bookkeeper, Departure, Ledger, MapWriter
from engine.analysis.models import Models
from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import InputError
from engine.decisions import export_effects, soil_effects, weather
from engine.decisions.measures import Rain
from engine.decisions.places import all_of
from engine.decisions.works import Work
from engine.erosion.model import HM2_PER_KM2, SoilLoss
from engine.loads.delivery import Delivery
from engine.study.cells import Cells, Field


class Treatment:
    """Without `reconnect`, delivery stays the baseline's, so that the effects of works add up."""

    def __init__(
        self,
        baseline: Models,
        works: Sequence[Work],
        rains: Sequence[Rain] = (),
        reconnect: bool = True,
    ) -> None:
        self._baseline, study = baseline, baseline.study
        if len(rains) > 1:
            raise InputError("bad_value", tr("A scenario can have only one wet or dry year."))
        self.landuse, self.covered = _covered(baseline, works)
        export = baseline.export and export_effects.with_targets(baseline.export, works)
        with study.aside() as self._heavy_steps:
            ratio = None
            for rain in rains:
                ratio = weather.erosivity_ratio(baseline, rain)
                export = export and weather.in_that_year(export, rain)
            loss = soil_effects.changed_soil_loss(baseline, self.covered, ratio)
            delivery = self._delivery(loss) if reconnect else baseline.delivery
        self.models = replace(baseline, soil_loss=loss, delivery=delivery, export=export)
        self._passing = soil_effects.passing_shares(baseline, self.covered)

    def _delivery(self, loss: SoilLoss | None) -> Delivery | None:
        delivery, before = self._baseline.delivery, self._baseline.soil_loss
        if not (delivery and delivery.under_cover and loss and before):
            return delivery
        old, new, inside = (
            before.of_cells["c"],
            loss.of_cells["c"],
            self._baseline.study.grid_site.inside,
        )
        if new is old:
            return delivery
        return delivery.under_cover(lambda cells: np.where(cells[inside], cells[new], cells[old]))

    @property
    def changes_erosion(self) -> bool:
        return self.models.soil_loss is not self._baseline.soil_loss or bool(self._passing)

    def ledger(self, baseline: Ledger, write_map: MapWriter | None = None) -> Ledger:
        """Its patches have the baseline's land use."""
        departure = Departure(
            spots=spots([work for work, _ in self.covered]),
            assessed=baseline.assessed,
            landuse=self.landuse,
            passing=self._passing,
            treated=self.treated_rows,
        )
        with self._baseline.study.holding(self._heavy_steps):
            return Bookkeeper(self.models, write_map, departure).ledger()

    def treated_rows(self, patches: Cells, rows: Any) -> Any:
        assert self.models.export is not None
        return export_effects.treated_rows(self.models.export, self.covered, patches, rows)

    def amounts(self, number: int, ledger: Ledger) -> Array:
        """By patch, the hm² or heads that a work treats."""
        work, land = self.covered[number]
        if work.is_on_land:
            area_km2 = ledger.patches.area_km2.to_numpy() * ledger.cells.full(land)
            return area_km2 * HM2_PER_KM2 * work.measure.share
        treated = ledger.loads[f"treated:{number}"].fillna(0.0)
        return np.bincount(ledger.loads.patch, treated, len(ledger.patches))


def spots(works: Sequence[Work]) -> dict[str, Field]:
    """Further keys of the patches, so that each lies wholly in or out of each work."""
    return {f"spot {n} #": work.spot for n, work in enumerate(works) if work.spot}


def _covered(baseline: Models, works: Sequence[Work]) -> tuple[Field, soil_effects.Covered]:
    """The new land use. Of two conversions the first wins; other works see the converted land."""
    before = landuse = baseline.study.landuse_index
    lands: dict[Work, Field] = {}
    for work in works:
        if work.target:
            lands[work] = all_of([work.covers(before), *map(_other_than, lands.values())])
            landuse = _replaced(landuse, lands[work], work.target)
    return landuse, [(work, lands.get(work) or work.covers(landuse)) for work in works]


def _other_than(land: Field) -> Field:
    return lambda cells: ~cells[land]


def _replaced(landuse: Field, land: Field, target: int) -> Field:
    return lambda cells: np.where(cells[land], target, cells[landuse])
