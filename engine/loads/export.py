"""The export-coefficient model: α β Σ coefficient × quantity + rain input, patch by patch."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core import ledger_columns as columns
from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.core.quantity_keys import HM2_PER_KM2
from engine.core.vocabulary import NUTRIENTS, RAIN_SOURCE, pollutant_name
from engine.loads.corrections import Correction
from engine.loads.equivalent import equivalent_m3
from engine.loads.sources import Sources
from engine.loads.spreading import StatisticsSpreader
from engine.project.schema import Export


def zone_numbers(patches: pd.DataFrame, layer: str | None) -> Array:
    """Each patch's zone number in a layer. Without a layer, all are in zone 0."""
    if layer:
        return patches[columns.zone(layer)].to_numpy()
    return np.zeros(len(patches), int)


@dataclass(frozen=True)
class ExportModel:
    """Turns the ledger's patches into export, river-entry and equivalent loads."""

    settings: Export
    sources: Sources
    spreader: StatisticsSpreader
    layer: str | None  # the zones that α, β and the water classes are for
    zone_names: list[str]
    corrections: dict[str, Correction]  # `alpha` and `beta`, where they are used
    limits_mg_l: dict[str, Array]  # by pollutant and zone number
    problems: Problems

    @property
    def load_keys(self) -> list[str]:
        """The keys of the loads that this model gives."""
        pollutants, any_source = self.sources.pollutants, next(iter(self.sources.info))
        entering = [each for each in pollutants if self.river_entry(any_source, each) is not None]
        keys = [*map(columns.export, pollutants), *map(columns.river, entering)]
        if self.limits_mg_l:
            keys += [*map(columns.equivalent, self.limits_mg_l), columns.TOTAL_EQUIVALENT]
        return keys

    def loads(
        self,
        patches: pd.DataFrame,
        apply_measures: Callable[[pd.DataFrame], pd.DataFrame] | None = None,
    ) -> pd.DataFrame:
        """The ledger's `export_loads`. A scenario's measures act before α and β are applied."""
        parts = [*self._mapped_land_rows(patches), *self._statistics_rows(patches)]
        rows = pd.concat(parts, ignore_index=True)
        if apply_measures:
            rows = apply_measures(rows)
        zone = zone_numbers(patches, self.layer)
        for name in (columns.ALPHA, columns.BETA):
            rows[name] = self._correction_by_zone(name, patches, zone)[zone[rows[columns.PATCH]]]
        rows = pd.concat([rows, *self._rain_rows(patches)], ignore_index=True)
        for pollutant in self.sources.pollutants:
            self._add_loads(rows, pollutant, zone[rows[columns.PATCH]])
        return rows

    def river_entry(self, source: str, pollutant: str) -> float | None:
        """The share of a source's export that enters the rivers: its own, else the pollutant's."""
        own = self.settings.sources.get(source)
        return (self.settings.river_entry | (own.river_entry if own else {})).get(pollutant)

    def _add_loads(self, rows: pd.DataFrame, pollutant: str, zone_of_row: Array) -> None:
        uncorrected = rows[columns.uncorrected(columns.export(pollutant))]
        export = uncorrected * rows[columns.ALPHA] * rows[columns.BETA]
        rows[columns.export(pollutant)] = export
        by_source = {source: self.river_entry(source, pollutant) for source in self.sources.info}
        river_entry = rows[columns.SOURCE].map(by_source).astype(float)
        if river_entry.notna().any():
            rows[columns.uncorrected(columns.river(pollutant))] = uncorrected * river_entry
            rows[columns.river(pollutant)] = export * river_entry
        if pollutant in self.limits_mg_l:
            limit_mg_l = self.limits_mg_l[pollutant][zone_of_row]
            rows[columns.equivalent(pollutant)] = equivalent_m3(export.to_numpy(), limit_mg_l)
            if (export[np.isnan(limit_mg_l)] > 0).any():
                message = tr(
                    "Land in no zone has no water class, so the equivalent load leaves it out."
                )
                mend = tr("Fill it in, or choose a class for zones that have none.")
                self.problems.warn("no_water_class", message, mend)

    def _rows(
        self,
        patch: Array,
        source: str | Array,
        quantity: Array,
        coefficients_kg: Mapping[str, float | Array],
        *,
        on_map: bool,
    ) -> pd.DataFrame:
        values: dict[str, Array | str | bool] = {
            columns.PATCH: patch,
            columns.SOURCE: source,
            columns.QUANTITY: quantity,
            columns.ON_MAP: on_map,
        }
        for pollutant in self.sources.pollutants:
            load_t = quantity * coefficients_kg.get(pollutant, np.nan) / 1000
            values[columns.uncorrected(columns.export(pollutant))] = load_t
        return pd.DataFrame(values)

    def _mapped_land_rows(self, patches: pd.DataFrame) -> list[pd.DataFrame]:
        if not self.sources.of_class:
            return []
        patch, area_hm2 = _assessed_patches(patches)
        class_position = patches[columns.LANDUSE].to_numpy()[patch] - 1
        source = np.array(self.sources.of_class)[class_position]
        coefficients = {
            pollutant: np.array(by_class)[class_position]
            for pollutant, by_class in self.sources.class_coefficients.items()
        }
        return [self._rows(patch, source, area_hm2, coefficients, on_map=True)]

    def _statistics_rows(self, patches: pd.DataFrame) -> list[pd.DataFrame]:
        coefficients = self.sources.table_coefficients
        return [
            self._rows(placed.patch, source, placed.quantity, coefficients[source], on_map=False)
            for source, placed in self.spreader.placed(self.sources, patches).items()
        ]

    def _rain_rows(self, patches: pd.DataFrame) -> list[pd.DataFrame]:
        """What rain brings in, which α and β do not change."""
        rates_kg_hm2 = self.settings.rain_input_kg_hm2
        if not rates_kg_hm2:
            return []
        patch, area_hm2 = _assessed_patches(patches)
        rows = self._rows(patch, RAIN_SOURCE, area_hm2, rates_kg_hm2, on_map=True)
        rows[[columns.ALPHA, columns.BETA]] = 1.0
        return [rows]

    def _correction_by_zone(self, name: str, patches: pd.DataFrame, zone: Array) -> Array:
        """α or β by zone number; 1 where it is not used, or cannot be worked out."""
        count = int(zone.max()) + 1
        correction = self.corrections.get(name)
        if correction is None:
            return np.ones(count)
        zone_means, whole_means = {}, {}
        with np.errstate(all="ignore"):
            for quantity in correction.fields:
                sums = np.bincount(zone, patches[columns.weighted_sum(quantity)].fillna(0), count)
                weights = np.bincount(zone, patches[columns.weight(quantity)].fillna(0), count)
                zone_means[quantity] = sums / weights
                whole_means[quantity] = sums.sum() / weights.sum()
            values = np.broadcast_to(correction.of_means(zone_means, whole_means), count)
        unknown = [
            self.zone_names[number - 1]
            for number in np.unique(zone).tolist()
            if number and not np.isfinite(values[number])
        ]
        if unknown:
            message = tr(
                "α or β cannot be worked out for {names}, where it is 1.", names=listed(unknown)
            )
            self.problems.info("correction_unknown", message)
        return np.where(np.isfinite(values), values, 1.0)

    def check_pollutants(self) -> None:
        """Refuses a pollutant that no source has, and a river entry that only some sources have."""
        settings, sources = self.settings, self.sources
        named = {*settings.river_entry, *settings.rain_input_kg_hm2, *settings.limits_mg_l}
        if unknown := sorted(named - {*sources.pollutants, *NUTRIENTS}):
            message = tr(
                "No source has a coefficient for {pollutant}.",
                pollutant=listed(map(pollutant_name, unknown)),
            )
            mend = tr("Check its spelling, or give it a coefficient.")
            raise InputError("bad_value", message, mend)
        for pollutant in sources.pollutants:
            lacking = [
                info.name
                for source, info in sources.info.items()
                if self.river_entry(source, pollutant) is None
            ]
            if 0 < len(lacking) < len(sources.info):
                message = tr(
                    "The river entry coefficient of {pollutant} is not given for {names}.",
                    pollutant=pollutant_name(pollutant),
                    names=listed(lacking),
                )
                mend = tr("Give one for the pollutant as a whole.")
                raise InputError("missing_coefficient", message, mend)


def _assessed_patches(patches: pd.DataFrame) -> tuple[Array, Array]:
    """The rows of the patches that have assessed land, and its hm²."""
    area_km2 = patches[columns.AREA].to_numpy()
    rows = np.flatnonzero(area_km2 > 0)
    return rows, area_km2[rows] * HM2_PER_KM2
