"""The baseline's models with some measures applied, ready to be summed into a ledger."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.analysis.ledger import Ledger, Variant
from engine.analysis.ledger_builder import build_ledger
from engine.analysis.models import Models
from engine.analysis.output_maps import MapWriter
from engine.core import ledger_columns as columns
from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import InputError
from engine.core.quantity_keys import HM2_PER_KM2
from engine.decisions.measures import RainYear
from engine.decisions.scenarios import soil_effects, weather
from engine.decisions.scenarios.export_effects import ExportEffects
from engine.decisions.scenarios.siting import SitedMeasure, TreatedLand
from engine.erosion.erosivity import R
from engine.erosion.soil_loss import SoilLoss
from engine.loads.corrections import RAIN_FACTOR
from engine.loads.delivery import Delivery
from engine.loads.export_coefficients import COEFFICIENTS
from engine.study.common.cells import Field, all_of


class ScenarioModels:
    """The models under a set of measures, and perhaps in a wet or a dry year.

    With `keep_delivery`, the delivery ratio stays the baseline's even where C changes, so that the
    effects of single measures add up. The planner needs that.
    """

    def __init__(
        self,
        baseline: Models,
        measures: Sequence[SitedMeasure],
        rain_years: Sequence[RainYear] = (),
        keep_delivery: bool = False,
    ) -> None:
        if len(rain_years) > 1:
            raise InputError("bad_value", tr("A scenario can have only one wet or dry year."))
        self._baseline, study = baseline, baseline.study
        self.rain_year = rain_years[0] if rain_years else None
        self.landuse, self.treated = _treated_land(study.landuse.class_numbers(), measures)

        self.export_effects: ExportEffects | None = None
        export = None
        if baseline.export:
            method = study.methods.of(COEFFICIENTS)
            self.export_effects = ExportEffects(baseline.export, method, self.treated)
            export = self.export_effects.model_with_new_sources(study.landuse)
        with study.whole_grid_steps.collected_separately() as self._whole_grid_steps:
            erosivity_ratio = self._erosivity_ratio()
            if export and self.rain_year:
                alpha_method = study.methods.of(RAIN_FACTOR)
                export = weather.export_in_year(export, self.rain_year, alpha_method, study.rain)
            loss = soil_effects.changed_soil_loss(baseline, self.treated, erosivity_ratio)
            delivery = baseline.delivery if keep_delivery else self._delivery_under(loss)
        self.models = replace(baseline, soil_loss=loss, delivery=delivery, export=export)
        nutrients = list(baseline.adsorbed.contents) if baseline.adsorbed else []
        self._passing_shares = soil_effects.passing_shares(self.treated, nutrients)

    def _erosivity_ratio(self) -> Field | None:
        loss, study = self._baseline.soil_loss, self._baseline.study
        if loss is None or self.rain_year is None:
            return None
        r_method = study.methods.of(R) if loss.cell_factors else None
        return weather.erosivity_ratio(self.rain_year, r_method, study.rain, study.problems)

    def _delivery_under(self, loss: SoilLoss | None) -> Delivery | None:
        """The delivery ratio, worked out again if it depends on C and the measures change C."""
        delivery, before = self._baseline.delivery, self._baseline.soil_loss
        if not (delivery and delivery.with_cover and loss and before):
            return delivery
        old_c, new_c = before.cell_factors["c"], loss.cell_factors["c"]
        if new_c is old_c:
            return delivery
        inside = self._baseline.study.area.grid_domain().inside
        return delivery.with_cover(
            lambda cells: np.where(cells[inside], cells[new_c], cells[old_c])
        )

    @property
    def changes_cell_loads(self) -> bool:
        """Whether soil loss, sediment or adsorbed loads differ from the baseline's."""
        return self.models.soil_loss is not self._baseline.soil_loss or bool(self._passing_shares)

    def ledger(self, baseline: Ledger, write_map: MapWriter | None = None) -> Ledger:
        """The sums over the baseline's assessed land. The patches keep the mapped land use."""
        variant = Variant(
            assessed=baseline.assessed,
            treated_cells=treated_cell_keys([each.sited for each in self.treated]),
            landuse=self.landuse,
            passing_shares=self._passing_shares,
            apply_measures=self.export_effects.apply if self.export_effects else None,
        )
        with self._whole_grid_steps.computed(self._baseline.study.workspace.progress):
            return build_ledger(self.models, write_map, variant)

    def treated_amounts(self, measure_number: int, ledger: Ledger) -> Array:
        """By patch, the hm² or the head that a measure treats."""
        sited, land = self.treated[measure_number]
        if sited.treats_land:
            area_km2 = ledger.patches[columns.AREA].to_numpy() * ledger.patch_cells.full(land)
            return area_km2 * HM2_PER_KM2 * sited.measure.share
        quantity = ledger.export_loads[columns.treated_quantity(measure_number)]
        return ledger.sum_by_patch(quantity.fillna(0.0).to_numpy())


def treated_cell_keys(measures: Sequence[SitedMeasure]) -> dict[str, Field]:
    """Further keys for the ledger's patches, so that each lies wholly in or out of each measure."""
    return {
        columns.treated_cells(number): sited.treated_cells
        for number, sited in enumerate(measures)
        if sited.treated_cells
    }


def _treated_land(
    mapped_landuse: Field, measures: Sequence[SitedMeasure]
) -> tuple[Field, list[TreatedLand]]:
    """The land use after all conversions, and each measure's land.

    Where two conversions overlap, the first wins. Other measures see the converted land.
    """
    landuse = mapped_landuse
    converted: dict[SitedMeasure, Field] = {}
    for sited in measures:
        if sited.new_class:
            not_yet_converted = [_outside(land) for land in converted.values()]
            converted[sited] = all_of([sited.land(mapped_landuse), *not_yet_converted])
            landuse = _with_class(landuse, converted[sited], sited.new_class)
    return landuse, [
        TreatedLand(sited, converted.get(sited) or sited.land(landuse)) for sited in measures
    ]


def _outside(land: Field) -> Field:
    return lambda cells: ~cells[land]


def _with_class(landuse: Field, land: Field, class_number: int) -> Field:
    return lambda cells: np.where(cells[land], class_number, cells[landuse])
