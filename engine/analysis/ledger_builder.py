"""Builds the ledger, in one or two passes over the cells, and writes the maps on the way."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from engine.analysis.concentration import Histogram
from engine.analysis.ledger import Ledger, Variant, basin_areas
from engine.analysis.models import Models
from engine.analysis.output_maps import MapSpec, MapWriter, first_pass_maps, load_map
from engine.analysis.patches import BlockPatches, SummedFields, merge_blocks
from engine.core import ledger_columns as columns
from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import InputError
from engine.core.quantity_keys import GRADE_KEYS, SLOPE_CLASS_KEYS
from engine.core.vocabulary import CROPLAND
from engine.erosion.grades import slope_class
from engine.inputs.maps.crs import Bounds
from engine.inputs.maps.grid import Window
from engine.loads.delivery import Delivery
from engine.study.common.cells import Cells, Field, product, uniform

# How much of the first pass's soil loss is held for the second. The rest is computed again.
_MOST_HELD_BYTES = 400_000_000


@dataclass
class _Pass:
    """What one pass over the cells adds up and writes."""

    summed: SummedFields = field(default_factory=SummedFields)
    maps: list[MapSpec] = field(default_factory=list)


def build_ledger(
    models: Models, write_map: MapWriter | None = None, variant: Variant | None = None
) -> Ledger:
    """Sums the models' fields by patch, and runs the export model on the patches."""
    return _LedgerBuilder(models, write_map, variant or Variant()).build()


class _LedgerBuilder:
    def __init__(self, models: Models, write_map: MapWriter | None, variant: Variant) -> None:
        self._models, self._write_map, self._variant = models, write_map, variant
        self._area, self._domain = models.study.area, models.study.area.domain()
        self._assessed = variant.assessed or models.assessed_land()
        self._variant_keys = {**variant.extra_classes, **variant.treated_cells}
        # Cells belong to one patch if all these fields are equal on them.
        self._keys: dict[str, Field] = {
            **{columns.zone(name): each.index for name, each in self._area.zone_layers().items()},
            columns.LANDUSE: models.study.landuse.class_numbers(),
            columns.STATE: self._state,
            **self._variant_keys,
        }
        # Export loads, and a delivery ratio by basin area, need the first pass's areas.
        self._needs_areas = bool(models.export or (models.delivery and models.delivery.by_area))
        self._histograms: dict[str, Histogram] = {}
        self._assessed_corners: list[tuple[int, int]] = []
        self._held: dict[Window | None, dict[Field, Array]] = {}

    def build(self) -> Ledger:
        progress = self._models.study.workspace.progress
        progress.step(0.6 if self._needs_areas else 1.0)
        first = self._first_pass()
        patches = self._with_patches_without_cells(self._run_pass(first, is_first=True))
        if not patches[columns.AREA].sum() > 0:
            message = tr("No cell has all the data that the models need.")
            raise InputError("nothing_assessed", message, tr("See the notices on gaps."))
        patch_cells = self._patch_cells(patches)
        export_loads = self._export_loads(patches, patch_cells)

        progress.step(1.0)
        second = _Pass()
        if self._needs_areas:
            self._add_delivered_loads(second, patches)
        export_fields = self._export_fields(patches, export_loads) if self._models.export else {}
        self._add_load_maps(second, export_fields)
        if second.summed.loads or second.maps:
            sums = self._run_pass(second, is_first=False)
            sums = sums.drop(columns=[columns.AREA, columns.UNASSESSED_AREA])
            patches = patches.merge(sums, how="left", on=list(self._keys))
        return Ledger(
            patches=patches,
            export_loads=export_loads,
            patch_cells=patch_cells,
            assessed=self._assessed,
            load_fields=first.summed.loads | second.summed.loads | export_fields,
            histograms=self._histograms,
            bounds=self._assessed_bounds(),
        )

    def _state(self, cells: Cells) -> Array:
        """OUTSIDE, UNASSESSED or ASSESSED, which are 0, 1 and 2."""
        return cells.full(self._domain.inside).astype(np.uint8) + cells[self._assessed]

    def _block_patches(self, cells: Cells) -> BlockPatches:
        return BlockPatches(cells, self._keys)

    def _first_pass(self) -> _Pass:
        models, dem, work = self._models, self._models.study.dem, _Pass()
        summed = work.summed
        if models.soil_loss:
            summed.loads[columns.SOIL_LOSS] = models.soil_loss.modulus
            summed.means |= models.soil_loss.factors
        if grade := models.erosion_grade():
            summed.class_areas[GRADE_KEYS] = grade
        if dem.is_given:
            summed.means["slope_deg"] = dem.relief().slope_deg
            if cropland_slopes := self._cropland_slope_classes(dem.relief().slope_deg):
                summed.class_areas[SLOPE_CLASS_KEYS] = cropland_slopes
        if models.export:
            for correction in models.export.corrections.values():
                summed.means |= correction.fields
        if self._write_map:
            work.maps = first_pass_maps(models, grade)
        if not self._needs_areas:
            self._add_delivered_loads(work, None)
        return work

    def _cropland_slope_classes(self, slope_deg: Field) -> Field | None:
        """Cropland's slope class; other land gets the number after the last. None without cropland."""
        landuse = self._models.study.landuse
        if not landuse.is_given:
            return None
        landuse_map = landuse.map()
        if not any(each.land_class in CROPLAND for each in landuse_map.classes):
            return None
        converted = replace(landuse_map, index=self._variant.landuse or landuse_map.index)
        is_cropland = converted.is_among(CROPLAND)

        def slope_classes(cells: Cells) -> Array:
            counted = cells[is_cropland] & ~np.isnan(cells[slope_deg])
            return np.where(counted, slope_class(cells[slope_deg]), len(SLOPE_CLASS_KEYS))

        return slope_classes

    def _add_delivered_loads(self, work: _Pass, patches: pd.DataFrame | None) -> None:
        """Adds sediment, and the nutrients that it carries, to a pass."""
        models = self._models
        if not (models.soil_loss and models.delivery):
            return
        modulus = models.soil_loss.modulus
        sediment = product(modulus, self._delivery_ratio(models.delivery, patches))
        loads = {columns.SEDIMENT: sediment}
        if adsorbed := models.adsorbed:
            for nutrient in adsorbed.contents:
                loads[columns.adsorbed(nutrient)] = adsorbed.load(nutrient, modulus, sediment)
        for key, share in self._variant.passing_shares.items():
            if key in loads:
                loads[key] = product(loads[key], share)
        work.summed.loads |= loads
        self._add_load_maps(work, loads)

    def _add_load_maps(self, work: _Pass, loads: dict[str, Field]) -> None:
        if self._write_map:
            work.maps += [load_map(key, load) for key, load in loads.items()]

    def _delivery_ratio(self, delivery: Delivery, patches: pd.DataFrame | None) -> Field:
        if delivery.per_cell:
            return delivery.per_cell
        assert delivery.by_area is not None and patches is not None
        basin_count = len(self._area.zone_names(delivery.basins))
        area_km2 = basin_areas(patches, delivery.basins, basin_count)
        ratios = delivery.by_area(np.maximum(area_km2, 1e-12))
        if not delivery.basins:
            return uniform(ratios[0])
        if area_km2[0]:
            message = tr(
                "{area:.4g} km² lie in no basin; for the delivery ratio they count as one basin.",
                area=area_km2[0],
            )
            self._models.study.problems.info("no_basin", message)
        basin = self._area.zones(delivery.basins).index
        return lambda cells: ratios.astype(cells.float_type).take(cells[basin])

    def _patch_cells(self, patches: pd.DataFrame) -> Cells:
        cells = Cells((len(patches),), patches[columns.AREA].to_numpy())
        for name, key in self._keys.items():
            is_flag = name in self._variant.treated_cells
            cells[key] = patches[name].to_numpy(bool if is_flag else None)
        return cells

    def _export_loads(self, patches: pd.DataFrame, patch_cells: Cells) -> pd.DataFrame:
        export, apply_measures = self._models.export, self._variant.apply_measures
        if export is None:
            return pd.DataFrame()
        return export.loads(
            patches, partial(apply_measures, patch_cells) if apply_measures else None
        )

    def _export_fields(self, patches: pd.DataFrame, export_loads: pd.DataFrame) -> dict[str, Field]:
        """Each patch's export load, spread evenly over its cells."""
        key_rows = patches[list(self._keys)].itertuples(index=False, name=None)
        row_of_keys = {keys: row for row, keys in enumerate(key_rows)}

        def ledger_rows(cells: Cells) -> Array:
            """For each patch of the block, its row in the ledger."""
            key_columns = (values.tolist() for values in cells[self._block_patches].keys.values())
            return np.array([row_of_keys.get(keys, 0) for keys in zip(*key_columns, strict=True)])

        def spread(t_km2_by_row: Array, cells: Cells) -> Array:
            patch_of_cell = cells[self._block_patches].patch_of_cell
            return t_km2_by_row[cells[ledger_rows]].take(patch_of_cell).reshape(cells.shape)

        assert self._models.export is not None
        load_keys = [columns.export(each) for each in self._models.export.sources.pollutants]
        by_patch = export_loads.groupby(columns.PATCH)[load_keys].sum(min_count=1)
        by_patch = by_patch.reindex(patches.index)
        return {
            key: partial(spread, (by_patch[key] / patches[columns.AREA]).to_numpy(np.float32))
            for key in load_keys
        }

    def _run_pass(self, work: _Pass, is_first: bool) -> pd.DataFrame:
        mapped_loads = {spec.load_key: spec.field for spec in work.maps if spec.load_key}
        histograms = {key: Histogram() for key in mapped_loads}
        self._histograms |= histograms

        def visit(cells: Cells) -> dict[str, Array]:
            for held_field, values in self._held.pop(cells.window_or_none, {}).items():
                cells[held_field] = values
            assessed = cells[self._state] == columns.ASSESSED
            if self._write_map:
                for spec in work.maps:
                    shown = cells[self._domain.inside] if spec.is_input else assessed
                    self._write_map(spec, cells, shown)
            for key, load in mapped_loads.items():
                histograms[key].add(cells.full(load), assessed)
            if is_first:
                self._note_corners(cells, assessed)
                if self._needs_areas:
                    self._hold_for_second_pass(cells)
            return cells[self._block_patches].sums(work.summed)

        return merge_blocks(self._domain.each_block(visit), list(self._keys))

    def _hold_for_second_pass(self, cells: Cells) -> None:
        fields = [self._state, *self._variant_keys.values()]
        if self._models.soil_loss:
            fields.append(self._models.soil_loss.modulus)
        bytes_per_cell = 3 + len(fields)  # soil loss takes four, and the others one each
        if len(self._held) * bytes_per_cell * np.prod(cells.shape) < _MOST_HELD_BYTES:
            self._held[cells.window_or_none] = {each: cells[each] for each in fields}

    def _note_corners(self, cells: Cells, assessed: Array) -> None:
        if cells.window_or_none and assessed.any():
            rows = np.flatnonzero(assessed.any(axis=1)) + cells.window.row
            cols = np.flatnonzero(assessed.any(axis=0)) + cells.window.col
            self._assessed_corners += [(rows[0], cols[0]), (rows[-1], cols[-1])]

    def _assessed_bounds(self) -> Bounds | None:
        if not self._assessed_corners:
            return None
        row, col = np.min(self._assessed_corners, axis=0).tolist()
        last_row, last_col = np.max(self._assessed_corners, axis=0).tolist()
        window = Window(row, col, last_row - row + 1, last_col - col + 1)
        return self._area.grid().extent(window).bounds

    def _with_patches_without_cells(self, patches: pd.DataFrame) -> pd.DataFrame:
        """Adds the study area beyond the grid, and a patch for each table row that has none."""
        area, beyond = self._area, self._area.layout().beyond_grid
        zones = {columns.zone(name): numbers for name, numbers in beyond.zone_numbers.items()}
        added = [pd.DataFrame({**zones, columns.UNASSESSED_AREA: beyond.area_km2})]
        if self._models.study.statistics.is_given:
            column = columns.zone(area.statistics_layer)
            numbers = np.arange(1, len(area.zones(area.statistics_layer).names) + 1)
            added.append(pd.DataFrame({column: np.setdiff1d(numbers, patches[column])}))
        added = [
            part.assign(**{columns.STATE: columns.WITHOUT_CELLS}) for part in added if len(part)
        ]
        zeros = dict.fromkeys([*self._keys, columns.AREA, columns.UNASSESSED_AREA], 0)
        joined = pd.concat([patches, *added], ignore_index=True)
        return joined.fillna(zeros).astype(dict.fromkeys(self._keys, int))
