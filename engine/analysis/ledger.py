"""One or two passes over the cells give the ledger: sums per patch, from which every total is a
group sum.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import starmap
from typing import Any

import numpy as np
import pandas as pd

from engine.analysis.concentration import Histogram
from engine.analysis.maps import MapSpec, first_maps, load_map
from engine.analysis.models import Models
from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import InputError
from engine.core.quantity_keys import GRADE_KEYS, SLOPE_CLASS_KEYS
from engine.core.vocabulary import CROPLAND
from engine.erosion.grades import grade, slope_class
from engine.inputs.maps.crs import Bounds
from engine.inputs.maps.grid import Window
from engine.study.cells import Cells, Field, constant, product
from engine.study.tally import Patches, zone_column

OUTSIDE, UNASSESSED, ASSESSED = range(3)
_KEPT_BYTES = 400_000_000  # of soil loss held between the passes; the rest is worked out again
# Takes one block of a map, and where it has values.
MapWriter = Callable[[MapSpec, Cells, Array], None]


@dataclass
class Ledger:
    patches: Any  # key columns, areas, loads, and sum:, weight:, min: and max: of each mean
    loads: Any  # the export model's rows, if it runs
    histograms: dict[str, Histogram]
    bounds: Bounds | None  # of the assessed cells
    cells: Cells  # the patches, for any field of their keys
    assessed: Field
    fields: dict[str, Field]  # the loads, in t/(km²·a)


@dataclass(frozen=True)
class Departure:
    """How the books of a scenario, or of one of two years, differ from a plain run's."""

    classes: Mapping[str, Field] = field(default_factory=dict)  # that part the patches further
    spots: Mapping[str, Field] = field(default_factory=dict)  # likewise, but true or false
    assessed: Field | None = None
    landuse: Field | None = None  # after conversions; the patches keep the mapped one
    passing: Mapping[str, Field] = field(default_factory=dict)  # the share of each delivered load
    treated: Callable[[Cells, Any], Any] = lambda patches, rows: rows  # of the export model


@dataclass
class _Pass:
    """What one pass adds up."""

    loads: dict[str, Field] = field(default_factory=dict)  # in t/(km²·a)
    means: dict[str, Field] = field(default_factory=dict)
    # By class, with one more class for none.
    areas: dict[tuple[str, ...], Field] = field(default_factory=dict)
    maps: list[MapSpec] = field(default_factory=list)


def assessed_land(models: Models) -> Field:
    return partial(_is_assessed, models)


def _is_assessed(models: Models, cells: Cells) -> Array:
    """One mask for all models, so that every load is of the same land."""
    study = models.study
    known = cells.full(study.layout.site.inside).copy()
    if models.soil_loss:
        loss = cells[models.soil_loss.modulus]
        carriers = models.adsorbed.soil_fields if models.adsorbed else []
        known &= np.isfinite(loss)
        for carrier in carriers:
            known &= ~np.isnan(cells[carrier]) | (cells[study.water] & (loss == 0))
    if models.delivery and models.delivery.per_cell:
        known &= ~np.isnan(cells[models.delivery.per_cell])
    if models.export and models.export.sources.of_class:
        known &= cells[study.landuse.index] > 0
    return known


def basin_areas(patches: Any, layer: str | None, count: int = 0) -> tuple[Array, Array]:
    """Each patch's basin, and each basin's assessed km²."""
    basin = patches[zone_column(layer)].to_numpy() if layer else np.zeros(len(patches), int)
    return basin, np.bincount(basin, patches.area_km2, count + 1)


def delivered(models: Models, loss: Field, ratio: Field) -> dict[str, Field]:
    """Sediment and what it carries."""
    sediment = product(loss, ratio)
    loads = {"sediment_t": sediment}
    if adsorbed := models.adsorbed:
        loads |= {f"adsorbed_{n}_t": adsorbed.load(n, loss, sediment) for n in adsorbed.contents}
    return loads


class Bookkeeper:
    def __init__(
        self, models: Models, write_map: MapWriter | None, departure: Departure | None = None
    ) -> None:
        self._models, self._study, self._write_map = models, models.study, write_map
        study = models.study
        self._site, self._departure = study.layout.site, departure or Departure()
        self._assessed = self._departure.assessed or assessed_land(models)
        self._own_keys = {**self._departure.classes, **self._departure.spots}
        zones = {zone_column(name): layer.index for name, layer in study.layout.zones.items()}
        self._keys: dict[str, Field] = {**zones, "landuse": study.landuse_index}
        self._keys |= {"state": self._state, **self._own_keys}
        self._histograms: dict[str, Histogram] = {}
        self._corners: list[tuple[int, int]] = []
        # Only export loads and a delivery ratio by area wait for the first pass's areas.
        self._one_pass = not models.export and not (models.delivery and models.delivery.by_area)
        self._kept: dict[Any, dict[Field, Array]] = {}

    def ledger(self) -> Ledger:
        models, progress = self._models, self._study.progress
        progress.step(1.0 if self._one_pass else 0.6)
        first = self._first_pass()
        if self._one_pass:
            self._add_delivered(first, None)
        patches = self._with_cellless(self._sweep(first, first=True))
        if not patches.area_km2.sum() > 0:
            raise InputError(
                "nothing_assessed",
                tr("No cell has all the data that the models need."),
                tr("See the notices on gaps."),
            )
        cells = Cells((len(patches),), patches.area_km2.to_numpy())
        for name, key in self._keys.items():
            cells[key] = patches[name].to_numpy(bool if name in self._departure.spots else None)
        treated = partial(self._departure.treated, cells)
        loads = models.export.loads(patches, treated) if models.export else None
        progress.step(1.0)
        second = _Pass()
        if not self._one_pass:
            self._add_delivered(second, patches)
        exported = self._export_fields(patches, loads)
        if self._write_map:
            second.maps += starmap(load_map, exported.items())
        if second.loads or second.maps:
            sums = self._sweep(second, first=False).drop(columns=["area_km2", "unassessed_km2"])
            patches = patches.merge(sums, how="left", on=list(self._keys))
        fields = first.loads | second.loads | exported
        return Ledger(
            patches, loads, self._histograms, self._bounds(), cells, self._assessed, fields
        )

    def _bounds(self) -> Bounds | None:
        if not self._corners:
            return None
        (row, col), (last_row, last_col) = (
            np.min(self._corners, axis=0).tolist(),
            np.max(self._corners, axis=0).tolist(),
        )
        return self._study.grid.extent(
            Window(row, col, last_row - row + 1, last_col - col + 1)
        ).bounds

    def _state(self, cells: Cells) -> Array:
        return cells.full(self._site.inside).astype(np.uint8) + cells[self._assessed]

    def _first_pass(self) -> _Pass:
        models, study, work = self._models, self._study, _Pass()
        if loss := models.soil_loss:
            work.loads["soil_loss_t"] = loss.modulus
            work.means |= loss.factors
            if tolerance := loss.tolerance_t_km2:
                work.areas[GRADE_KEYS] = lambda cells: grade(cells[loss.modulus], tolerance)
        if study.settings.inputs.dem:
            slope = work.means["slope_deg"] = study.relief.slope_deg
            if study.settings.inputs.landuse and any(
                each.land_class in CROPLAND for each in study.landuse.classes
            ):
                landuse = replace(
                    study.landuse, index=self._departure.landuse or study.landuse.index
                )
                is_cropland = landuse.is_among(CROPLAND)
                work.areas[SLOPE_CLASS_KEYS] = lambda cells: np.where(
                    cells[is_cropland] & ~np.isnan(cells[slope]),
                    slope_class(cells[slope]),
                    len(SLOPE_CLASS_KEYS),
                )
        for correction in models.export.corrections.values() if models.export else ():
            work.means |= correction.fields
        work.maps = first_maps(models, work.areas.get(GRADE_KEYS)) if self._write_map else []
        return work

    def _add_delivered(self, work: _Pass, patches: Any) -> None:
        models = self._models
        if models.soil_loss and models.delivery:
            loads = delivered(models, models.soil_loss.modulus, self._delivery_ratio(patches))
            for key, share in self._departure.passing.items():
                loads |= {key: product(loads[key], share)} if key in loads else {}
            work.loads |= loads
            work.maps += starmap(load_map, loads.items()) if self._write_map else ()

    def _delivery_ratio(self, patches: Any) -> Field:
        delivery = self._models.delivery
        assert delivery is not None
        if delivery.by_area is None:
            assert delivery.per_cell is not None
            return delivery.per_cell
        zones = self._study.zones(delivery.basins) if delivery.basins else None
        area_km2 = basin_areas(patches, delivery.basins, len(zones.names) if zones else 0)[1]
        if zones and area_km2[0]:
            message = tr(
                "{area:.4g} km² lie in no basin; for the delivery ratio they count as one basin.",
                area=area_km2[0],
            )
            self._study.problems.info("no_basin", message)
        ratios = delivery.by_area(np.maximum(area_km2, 1e-12)).astype(self._study.dtype)
        return (lambda cells: ratios.take(cells[zones.index])) if zones else constant(ratios[0])

    def _export_fields(self, patches: Any, loads: Any) -> dict[str, Field]:
        """Each patch's load, spread evenly over its cells."""
        if loads is None:
            return {}
        row_of = {
            key: row
            for row, key in enumerate(patches[list(self._keys)].itertuples(index=False, name=None))
        }

        def rows(cells: Cells) -> Array:
            found = cells[self._patches]
            keys = zip(*(values.tolist() for values in found.keys.values()), strict=True)
            return np.array([row_of.get(key, 0) for key in keys])

        def spread(per_km2: Array) -> Field:
            return lambda cells: (
                per_km2[cells[rows]].take(cells[self._patches].of_cell).reshape(cells.shape)
            )

        sums = (
            loads.filter(regex="^export_")
            .groupby(loads.patch)
            .sum(min_count=1)
            .reindex(patches.index)
        )
        return {key: spread((sums[key] / patches.area_km2).to_numpy(np.float32)) for key in sums}

    def _patches(self, cells: Cells) -> Patches:
        return Patches(cells, self._keys)

    def _sweep(self, work: _Pass, first: bool) -> Any:
        mapped_loads = {spec.load_key: spec.field for spec in work.maps if spec.load_key}
        histograms = {key: Histogram() for key in mapped_loads}
        self._histograms |= histograms

        def visit(cells: Cells) -> dict[str, Array]:
            for known, values in self._kept.pop(cells.place, {}).items():
                cells[known] = values
            assessed = cells[self._state] == ASSESSED
            if write := self._write_map:
                for spec in work.maps:
                    write(spec, cells, cells[self._site.inside] if spec.is_input else assessed)
            for key, load in mapped_loads.items():
                histograms[key].add(cells.full(load), assessed)
            if first and not self._one_pass:
                self._keep(cells)
            if first and cells.place and assessed.any():
                rows, cols = (
                    np.flatnonzero(assessed.any(axis=1)) + cells.place.row,
                    np.flatnonzero(assessed.any(axis=0)) + cells.place.col,
                )
                self._corners += [(rows[0], cols[0]), (rows[-1], cols[-1])]
            return _sums(cells[self._patches], work)

        return _merged(self._site.each_block(visit), list(self._keys))

    def _keep(self, cells: Cells) -> None:
        fields = [
            self._state,
            *self._own_keys.values(),
            *([self._models.soil_loss.modulus] if self._models.soil_loss else []),
        ]
        if len(self._kept) * (3 + len(fields)) * np.prod(cells.shape) < _KEPT_BYTES:
            self._kept[cells.place] = {each: cells[each] for each in fields}

    def _with_cellless(self, patches: Any) -> Any:
        """Adds the study area beyond the grid, and an empty patch for each row of the statistics."""
        study, layout = self._study, self._study.layout
        beyond = {zone_column(name): numbers for name, numbers in layout.beyond_zones.items()}
        extra = [pd.DataFrame({**beyond, "unassessed_km2": layout.beyond_km2})]
        if study.settings.inputs.statistics:
            column = zone_column(study.statistics_layer)
            numbers = np.arange(1, len(study.zones(study.statistics_layer).names) + 1)
            extra.append(pd.DataFrame({column: np.setdiff1d(numbers, patches[column])}))
        extra = [part.assign(state=-1) for part in extra if len(part)]
        filled = dict.fromkeys([*self._keys, "area_km2", "unassessed_km2"], 0)
        return (
            pd.concat([patches, *extra], ignore_index=True)
            .fillna(filled)
            .astype(dict.fromkeys(self._keys, int))
        )


def _sums(patches: Patches, work: _Pass) -> dict[str, Array]:
    state, area = patches.keys["state"], patches.area_km2
    sums: dict[str, Array] = {}
    for key, load in work.loads.items():
        sums[key] = patches.statistics(load)[0]
    for name, mean in work.means.items():
        sums |= {
            f"{part}:{name}": values
            for part, values in zip(
                ("sum", "weight", "min", "max"), patches.statistics(mean), strict=True
            )
        }
    for keys, classes in work.areas.items():
        sums |= dict(zip(keys, patches.areas_by(classes, len(keys) + 1).T, strict=False))
    sums = {key: np.where(state == ASSESSED, values, np.nan) for key, values in sums.items()}
    return {
        **patches.keys,
        "area_km2": area * (state == ASSESSED),
        "unassessed_km2": area * (state == UNASSESSED),
        **sums,
    }


def _merged(blocks: list[Mapping[str, Array]] | list[dict[str, Array]], keys: list[str]) -> Any:
    frame = pd.DataFrame(
        {column: np.concatenate([block[column] for block in blocks]) for column in blocks[0]}
    )
    groups = frame[frame.state != OUTSIDE].groupby(keys)
    merged = groups.sum(min_count=1)
    for extreme in ("min", "max"):
        columns = [column for column in merged.columns if column.startswith(f"{extreme}:")]
        if columns:
            merged[columns] = groups[columns].agg(extreme)
    return merged.reset_index()
