"""Group sums of the ledger. A quantity that was not computed for a group has no key there."""

from typing import Any

import numpy as np
import pandas as pd

from engine.analysis.ledger import Ledger
from engine.analysis.models import Models
from engine.core.quantities import (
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
_LOAD_COLUMNS = "^(export|river|equivalent)_"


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
        return _as_rows(_with_equivalent(sums))

    def _grouped(self, of_patch: Any, of_load: Any = None) -> dict[Any, Quantities]:
        added = self._patches.filter(regex="(_km2|_t)$|^(sum|weight):")
        sums = added.groupby(of_patch).sum(min_count=1)
        if self._loads is not None:
            of_load = of_patch[self._loads.patch] if of_load is None else of_load
            sums = sums.join(
                self._loads.filter(regex=_LOAD_COLUMNS).groupby(of_load).sum(min_count=1),
                how="outer",
            )
            sums[["area_km2", "unassessed_km2"]] = sums[["area_km2", "unassessed_km2"]].fillna(0.0)
        return {name: self._with_shares(row) for name, row in _as_rows(self._derived(sums)).items()}

    def _derived(self, sums: Any) -> Any:
        export, area = self._models.export, sums.area_km2.where(sums.area_km2 > 0)
        sums = _with_equivalent(sums)
        if export and export.settings.dissolved:
            for pollutant in export.sources.pollutants:
                if f"adsorbed_{pollutant}_t" in sums:
                    sums[f"combined_{pollutant}_t"] = sums[
                        [f"export_{pollutant}_t", f"adsorbed_{pollutant}_t"]
                    ].sum(axis=1, min_count=1)
        more = {
            intensity_key(key): sums[key] / area * intensity_scale(key)
            for key in filter(is_load, sums)
        }
        if "sediment_t" in sums:
            more["delivery_ratio"] = sums.sediment_t / sums.soil_loss_t.where(sums.soil_loss_t > 0)
        if GRADE_KEYS[0] in sums:
            more["eroded_km2"] = sums[list(GRADE_KEYS[1:])].sum(axis=1, min_count=1)
            more["conservation_percent"] = 100 * (1 - more["eroded_km2"] / area)
        for column in sums.filter(regex="^sum:"):
            name = column.removeprefix("sum:")
            more[f"mean_{name}"] = sums[column] / sums[f"weight:{name}"]
        sums = pd.concat(
            [sums.drop(columns=sums.filter(regex=":").columns), pd.DataFrame(more)], axis=1
        )
        return (
            sums
            if self._study.has_area
            else sums.drop(columns=sums.filter(regex="_km2$|_hm2$|^mean_").columns)
        )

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


def _with_equivalent(sums: Any) -> Any:
    parts = sums.filter(regex="^equivalent_.+_m3$")
    return sums.assign(equivalent_m3=parts.sum(axis=1, min_count=1)) if len(parts.columns) else sums


def _as_rows(frame: Any) -> dict[Any, Quantities]:
    keys = list(frame.columns)
    return {
        name: {key: value for key, value in zip(keys, row, strict=True) if -np.inf < value < np.inf}
        for name, row in zip(frame.index, frame.to_numpy(float).tolist(), strict=True)
    }


def _in_order(rows: dict[str, Quantities], names: list[str]) -> dict[str, Quantities]:
    """Without zones that hold nothing of the study area."""
    return {name: rows[name] for name in names if any(rows.get(name, {}).values())}
