"""Group sums of the ledger. A quantity that was not computed for a group has no key there."""

import math
import re
from typing import Any

import numpy as np

from engine.analysis.ledger import Ledger
from engine.analysis.models import Models
from engine.core.arrays import Array
from engine.core.quantity_keys import (
    GRADE_KEYS,
    LANDUSE_LAYER,
    NO_LAND_DATA,
    NO_ZONE,
    NOT_LAND,
    intensity_key,
    intensity_scale,
    is_load,
    share_key,
)
from engine.core.vocabulary import LAND_CLASSES
from engine.study.tally import zone_column

Quantities = dict[str, float]
Columns = dict[str, Array]
_LOAD_COLUMNS = "^(export|river|equivalent)_"
_BY_AREA = re.compile("_km2$|_hm2$|^mean_")


class Totals:
    def __init__(self, models: Models, ledger: Ledger) -> None:
        self._models, self._study = models, models.study
        self._patches, self._loads = ledger.patches, ledger.loads
        self._whole: Quantities = {}
        self.whole = self._whole = self._grouped(np.zeros(len(self._patches), int))[0]

    def zones(self) -> dict[str, dict[str, Quantities]]:
        layers = {name: self._layer(name) for name in self._study.layout.zones}
        if self._study.settings.inputs.landuse:
            layers[LANDUSE_LAYER] = self._land_use()
        return layers

    def zone_names(self, layer: str) -> Any:
        """The name of each patch's zone."""
        return np.array([NO_ZONE, *self._study.zones(layer).names], object)[
            self._patches[zone_column(layer)]
        ]

    def _layer(self, layer: str) -> dict[str, Quantities]:
        export = self._models.export
        rows = self._grouped(self.zone_names(layer))
        if export and layer == export.layer:
            for name in export.corrections:
                corrected = self._loads[self._loads.source != "rain"]
                for zone, value in (
                    corrected.groupby(self.zone_names(layer)[corrected.patch])[name].first().items()
                ):
                    rows[zone][name] = float(value)
        return _in_order(rows, [*self._study.zones(layer).names, NO_ZONE])

    def _land_use(self) -> dict[str, Quantities]:
        names = [each.name for each in self._study.landuse.classes]
        of_patch = np.array([NO_LAND_DATA, *names], object)[self._patches.landuse]
        of_load = None
        if self._loads is not None:
            # Animals and people are placed in settlements, but are not what that land exports.
            is_land = self._loads.on_map | self._loads.source.isin(LAND_CLASSES)
            of_load = np.where(is_land, of_patch[self._loads.patch], NOT_LAND)
        return _in_order(self._grouped(of_patch, of_load), [*names, NOT_LAND, NO_LAND_DATA])

    def sources(self) -> dict[str, Quantities]:
        if self._models.export is None:
            return {}
        rows = self._source_sums(self._loads.source)
        return {
            source: self._with_shares(rows[source])
            for source in self._models.export.sources.info
            if source in rows
        }

    def zone_sources(self) -> dict[str, dict[str, dict[str, Quantities]]]:
        layers: dict[str, dict[str, dict[str, Quantities]]] = {}
        for layer in self._study.layout.zones if self._loads is not None else ():
            layers[layer] = {}
            for (zone, source), row in self._source_sums(
                [self.zone_names(layer)[self._loads.patch], self._loads.source]
            ).items():
                layers[layer].setdefault(zone, {})[source] = row
        return layers

    def _source_sums(self, groups: Any) -> dict[Any, Quantities]:
        sums = (
            self._loads.filter(regex=f"{_LOAD_COLUMNS}|^quantity$").groupby(groups).sum(min_count=1)
        )
        return _as_rows(sums.index, _with_equivalent(_columns(sums)))

    def _grouped(self, of_patch: Any, of_load: Any = None) -> dict[Any, Quantities]:
        added = self._patches.filter(regex="(_km2|_t)$|^(sum|weight):")
        sums = added.groupby(of_patch).sum(min_count=1)
        if self._loads is not None:
            of_load = of_patch[self._loads.patch] if of_load is None else of_load
            loads = self._loads.filter(regex=_LOAD_COLUMNS).groupby(of_load).sum(min_count=1)
            sums = sums.join(loads, how="outer").fillna({"area_km2": 0.0, "unassessed_km2": 0.0})
        with np.errstate(divide="ignore", invalid="ignore"):  # such a ratio gets no key
            rows = _as_rows(sums.index, self._derived(_columns(sums)))
        return {name: self._with_shares(row) for name, row in rows.items()}

    def _derived(self, sums: Columns) -> Columns:
        export, area, sums = self._models.export, sums["area_km2"], _with_equivalent(sums)
        for pollutant in export.sources.pollutants if export and export.settings.dissolved else ():
            if f"adsorbed_{pollutant}_t" in sums:
                sums[f"combined_{pollutant}_t"] = _sum_of_known(
                    [sums[f"{kind}_{pollutant}_t"] for kind in ("export", "adsorbed")]
                )
        sums |= {
            intensity_key(key): sums[key] / area * intensity_scale(key)
            for key in filter(is_load, sums)
        }
        if "sediment_t" in sums:
            sums["delivery_ratio"] = sums["sediment_t"] / sums["soil_loss_t"]
        if GRADE_KEYS[0] in sums:
            sums["eroded_km2"] = _sum_of_known([sums[key] for key in GRADE_KEYS[1:]])
            sums["conservation_percent"] = 100 * (1 - sums["eroded_km2"] / area)
        for name in [key.removeprefix("sum:") for key in sums if key.startswith("sum:")]:
            sums[f"mean_{name}"] = sums.pop(f"sum:{name}") / sums.pop(f"weight:{name}")
        if self._study.has_area:
            return sums
        return {key: values for key, values in sums.items() if not _BY_AREA.search(key)}

    def _with_shares(self, row: Quantities) -> Quantities:
        shared = [
            key for key in row if (is_load(key) or key == "equivalent_m3") and self._whole.get(key)
        ]
        return row | {share_key(key): 100 * row[key] / self._whole[key] for key in shared}

    def factors(self) -> dict[str, dict[str, float]]:
        patches, loss = self._patches, self._models.soil_loss
        return {
            name: {
                "min": float(patches[f"min:{name}"].min()),
                "mean": self.whole[f"mean_{name}"],
                "max": float(patches[f"max:{name}"].max()),
            }
            for name in (loss.factors if loss else ())
            if f"mean_{name}" in self.whole
        }


def _columns(frame: Any) -> Columns:
    """As plain arrays: on so few rows, pandas' overhead would be most of the work."""
    return dict(zip(frame.columns, frame.to_numpy(float).T, strict=True))


def _sum_of_known(parts: list[Array]) -> Array:
    return np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))


def _with_equivalent(sums: Columns) -> Columns:
    parts = [values for key, values in sums.items() if re.fullmatch("equivalent_.+_m3", key)]
    return sums | ({"equivalent_m3": _sum_of_known(parts)} if parts else {})


def _as_rows(names: Any, columns: Columns) -> dict[Any, Quantities]:
    return {
        name: {key: value for key, value in zip(columns, row, strict=True) if math.isfinite(value)}
        for name, row in zip(names, np.transpose(list(columns.values())).tolist(), strict=True)
    }


def _in_order(rows: dict[str, Quantities], names: list[str]) -> dict[str, Quantities]:
    """Without zones that hold nothing of the study area."""
    return {name: rows[name] for name in names if any(rows.get(name, {}).values())}
