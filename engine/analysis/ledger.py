"""The ledger: a run's sums by patch. Every total is a group sum of it, so rows always add up."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from engine.analysis.concentration import Histogram
from engine.core import ledger_columns as columns
from engine.core.arrays import Array
from engine.inputs.maps.crs import Bounds
from engine.loads.export import zone_numbers
from engine.study.common.cells import Cells, Field


@dataclass(frozen=True)
class Ledger:
    """The sums of one run. `engine.core.ledger_columns` names the columns of its two tables."""

    patches: pd.DataFrame
    export_loads: pd.DataFrame  # empty without the export model
    patch_cells: Cells  # a cell for each patch, to evaluate a field that goes by zone or land use
    assessed: Field  # true on the cells that were summed
    load_fields: dict[str, Field]  # in t/(km²·a), by load key
    histograms: dict[str, Histogram]  # of the cells' loads, for those that were mapped
    bounds: Bounds | None  # of the assessed cells, on a grid

    def is_summed_by_cell(self, load_key: str) -> bool:
        """Whether a load is a column of `patches`, and not of `export_loads`."""
        return load_key in self.patches

    def patch_of_export_rows(self) -> Array:
        return self.export_loads[columns.PATCH].to_numpy()

    def sum_by_patch(self, by_export_row: Array) -> Array:
        """Adds up a value that each row of `export_loads` has."""
        return np.bincount(self.patch_of_export_rows(), by_export_row, len(self.patches))


@dataclass(frozen=True)
class Variant:
    """How the ledger of a scenario, or of one of two years, differs from the baseline's."""

    assessed: Field | None = None  # the land to sum, so that it is the same as in another ledger
    # Further columns that tell patches apart: of class numbers, and of true or false.
    extra_classes: Mapping[str, Field] = field(default_factory=dict)
    treated_cells: Mapping[str, Field] = field(default_factory=dict)
    landuse: Field | None = None  # after conversions; the patches keep the mapped land use
    passing_shares: Mapping[str, Field] = field(default_factory=dict)  # of each delivered load
    apply_measures: Callable[[Cells, pd.DataFrame], pd.DataFrame] | None = None  # to export rows


def basin_areas(patches: pd.DataFrame, layer: str | None, basin_count: int = 0) -> Array:
    """The assessed km² by basin number. Without a layer, the whole study area is basin 0."""
    return np.bincount(zone_numbers(patches, layer), patches[columns.AREA], basin_count + 1)
