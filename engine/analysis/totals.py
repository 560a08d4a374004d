"""Group sums of the ledger: for the study area, by zone and by source."""

import math
from collections.abc import Hashable, Iterable
from typing import TypeVar

import numpy as np
import pandas as pd

from engine.analysis.ledger import Ledger
from engine.analysis.models import Models
from engine.core import ledger_columns as columns
from engine.core.arrays import Array
from engine.core.quantity_keys import (
    GRADE_KEYS,
    LANDUSE_LAYER,
    NO_LAND_DATA,
    NO_ZONE,
    NON_LAND_SOURCES,
    intensity_key,
    intensity_scale,
    is_load,
    share_key,
)
from engine.core.vocabulary import LAND_CLASSES, RAIN_SOURCE
from engine.summary import FactorStatistics, Figures, Quantities

Name = TypeVar("Name", bound=Hashable)
Sums = dict[str, Array]  # by quantity key, a value for each group


class Totals:
    """The quantities of one ledger. One that was not computed for a group has no key there."""

    def __init__(self, models: Models, ledger: Ledger) -> None:
        self._models, self._area, self._export = models, models.study.area, models.export
        self._ledger, self._patches, self._loads = ledger, ledger.patches, ledger.export_loads
        all_in_one_group = np.full(len(self._patches), "study area", object)
        self.whole = self._group_sums(all_in_one_group)["study area"]

    def figures(self) -> Figures:
        zones = {layer: self._by_zone(layer) for layer in self._area.zone_layers()}
        if self._models.study.landuse.is_given:
            zones[LANDUSE_LAYER] = self._by_land_use()
        return Figures(totals=self.whole, zones=zones, sources=self._by_source())

    def zone_of_patch(self, layer: str) -> Array:
        """The name of each patch's zone."""
        names = np.array([NO_ZONE, *self._area.zones(layer).names], object)
        return names[self._patches[columns.zone(layer)].to_numpy()]

    def zone_sources(self) -> dict[str, dict[str, dict[str, Quantities]]]:
        """The export model's amounts and loads, by layer, zone and source."""
        if self._export is None:
            return {}
        layers: dict[str, dict[str, dict[str, Quantities]]] = {}
        for layer in self._area.zone_layers():
            zone_of_row = self.zone_of_patch(layer)[self._ledger.patch_of_export_rows()]
            sums = (
                self._source_columns()
                .groupby([zone_of_row, self._source_of_row()])
                .sum(min_count=1)
            )
            layers[layer] = {}
            for (zone, source), row in _rows(sums.index, _with_total_equivalent(sums)).items():
                layers[layer].setdefault(zone, {})[source] = row
        return layers

    def factors(self) -> dict[str, FactorStatistics]:
        names = self._models.soil_loss.factors if self._models.soil_loss else {}
        return {
            name: FactorStatistics(
                min=self._patches[columns.least(name)].min(),
                mean=self.whole[f"mean_{name}"],
                max=self._patches[columns.greatest(name)].max(),
            )
            for name in names
            if f"mean_{name}" in self.whole
        }

    def _by_zone(self, layer: str) -> dict[str, Quantities]:
        zone_of_patch = self.zone_of_patch(layer)
        rows = self._with_shares(self._group_sums(zone_of_patch))
        if self._export and layer == self._export.layer:
            corrected = self._loads[self._source_of_row() != RAIN_SOURCE]
            by_zone = corrected.groupby(zone_of_patch[corrected[columns.PATCH].to_numpy()])
            for name in self._export.corrections:  # α and β are the same on all rows of a zone
                for zone, value in by_zone[name].first().items():
                    rows[str(zone)][name] = float(value)
        return _in_order(rows, [*self._area.zones(layer).names, NO_ZONE])

    def _by_land_use(self) -> dict[str, Quantities]:
        names = [each.name for each in self._models.study.landuse.map().classes]
        of_patch = np.array([NO_LAND_DATA, *names], object)[
            self._patches[columns.LANDUSE].to_numpy()
        ]
        of_export_row = None
        if self._export:
            # Animals and people are placed in settlements, but are not what that land exports. They
            # get a row of their own, NON_LAND_SOURCES, so that the rows still add up to the total.
            is_land = self._loads[columns.ON_MAP] | self._loads[columns.SOURCE].isin(LAND_CLASSES)
            of_export_row = np.where(
                is_land, of_patch[self._ledger.patch_of_export_rows()], NON_LAND_SOURCES
            )
        rows = self._with_shares(self._group_sums(of_patch, of_export_row))
        return _in_order(rows, [*names, NON_LAND_SOURCES, NO_LAND_DATA])

    def _by_source(self) -> dict[str, Quantities]:
        if self._export is None:
            return {}
        sums = self._source_columns().groupby(self._source_of_row()).sum(min_count=1)
        rows = self._with_shares(_rows(sums.index, _with_total_equivalent(sums)))
        return {source: rows[source] for source in self._export.sources.info if source in rows}

    def _source_of_row(self) -> Array:
        return self._loads[columns.SOURCE].to_numpy()

    def _source_columns(self) -> pd.DataFrame:
        names = filter(columns.is_export_load, self._loads.columns)
        return self._loads[[columns.QUANTITY, *names]]

    def _group_sums(
        self, group_of_patch: Array, group_of_export_row: Array | None = None
    ) -> dict[str, Quantities]:
        """By group name. An export row is in its patch's group, unless told otherwise."""
        additive = list(filter(columns.is_additive, self._patches.columns))
        sums = self._patches[additive].groupby(group_of_patch).sum(min_count=1)
        if self._export:
            if group_of_export_row is None:
                group_of_export_row = group_of_patch[self._ledger.patch_of_export_rows()]
            load_keys = list(filter(columns.is_export_load, self._loads.columns))
            loads = self._loads[load_keys].groupby(group_of_export_row).sum(min_count=1)
            no_area = {columns.AREA: 0.0, columns.UNASSESSED_AREA: 0.0}
            sums = sums.join(loads, how="outer").fillna(no_area)
        with np.errstate(divide="ignore", invalid="ignore"):  # such a ratio gets no key
            return _rows(sums.index, self._with_derived(_with_total_equivalent(sums)))

    def _with_derived(self, sums: Sums) -> Sums:
        """Adds what follows from the sums: combined loads, intensities, ratios and means."""
        area_km2 = sums[columns.AREA]
        if self._export and self._export.settings.dissolved:
            for pollutant in self._export.sources.pollutants:
                if columns.adsorbed(pollutant) in sums:
                    both = [sums[columns.export(pollutant)], sums[columns.adsorbed(pollutant)]]
                    sums[columns.combined(pollutant)] = _sum_of_known(both)
        for key in list(filter(is_load, sums)):
            sums[intensity_key(key)] = sums[key] / area_km2 * intensity_scale(key)
        if columns.SEDIMENT in sums:
            sums["delivery_ratio"] = sums[columns.SEDIMENT] / sums[columns.SOIL_LOSS]
        if GRADE_KEYS[0] in sums:
            sums["eroded_km2"] = _sum_of_known([sums[key] for key in GRADE_KEYS[1:]])
            sums["conservation_percent"] = 100 * (1 - sums["eroded_km2"] / area_km2)
        for key in [key for key in sums if key.startswith(columns.WEIGHTED_SUM)]:
            name = key.removeprefix(columns.WEIGHTED_SUM)
            sums[f"mean_{name}"] = sums.pop(key) / sums.pop(columns.weight(name))
        if self._area.size_is_known():
            return sums
        return {key: values for key, values in sums.items() if not _depends_on_area(key)}

    def _with_shares(self, rows: dict[str, Quantities]) -> dict[str, Quantities]:
        """Adds each load's share of the study area's."""
        shared = [key for key in self.whole if is_load(key) or key == columns.TOTAL_EQUIVALENT]
        shared = [key for key in shared if self.whole[key]]
        for row in rows.values():
            row |= {
                share_key(key): 100 * row[key] / self.whole[key] for key in row if key in shared
            }
        return rows


def _depends_on_area(key: str) -> bool:
    return key.endswith(("_km2", "_hm2")) or key.startswith("mean_")


def _sum_of_known(parts: list[Array]) -> Array:
    """The sum of those that are not NaN; NaN only where all are."""
    return np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))


def _with_total_equivalent(frame: pd.DataFrame) -> Sums:
    """The frame as plain arrays, which are faster on so few rows, and the total equivalent load."""
    sums = dict(zip(frame.columns, frame.to_numpy(float).T, strict=True))
    parts = [values for key, values in sums.items() if columns.is_equivalent_of_pollutant(key)]
    if parts:
        sums[columns.TOTAL_EQUIVALENT] = _sum_of_known(parts)
    return sums


def _rows(names: Iterable[Name], sums: Sums) -> dict[Name, Quantities]:
    """The sums group by group, each without the quantities that it has no value for."""
    by_group = np.transpose(list(sums.values())).tolist()
    return {
        name: Quantities(pair for pair in zip(sums, row, strict=True) if math.isfinite(pair[1]))
        for name, row in zip(names, by_group, strict=True)
    }


def _in_order(rows: dict[str, Quantities], names: list[str]) -> dict[str, Quantities]:
    """The rows in the order of the names, without zones that hold nothing of the study area."""
    return {name: rows[name] for name in names if name in rows and any(rows[name].values())}
