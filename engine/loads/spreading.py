"""Places what the statistics give for a zone on that zone's patches, keeping its total."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from engine.core import ledger_columns as columns
from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import Fix, Problems
from engine.core.vocabulary import CROPLAND, LAND_CLASSES
from engine.loads.sources import SourceInfo, Sources
from engine.study.area.study_area import StudyArea
from engine.study.land.land_use import LandUse
from engine.study.zone_statistics import ZoneStatistics

_WHOLLY_ASSESSED = 0.9  # from this share on, a zone's row counts in full without a word
_FEWEST_CELLS = 25  # of a zone whose assessed share can be told from the grid


@dataclass(frozen=True)
class PlacedQuantity:
    """A source's quantity on the patches that have some of it."""

    patch: Array
    quantity: Array


def home_classes(source: str, info: SourceInfo) -> tuple[str, ...]:
    """The land where a source is found: land on its own class, animals and people in settlements."""
    if source in LAND_CLASSES:
        return CROPLAND if source in CROPLAND else (source,)
    return CROPLAND if info.group == "farmland" else ("built",)


def patch_shares(
    patches: pd.DataFrame, zone: Array, land_class: Array, home: tuple[str, ...]
) -> tuple[Array, Array]:
    """Each patch's share of its zone's quantity, and whether its zone has the source's own land.

    Failing that land, the zone's dry land serves, then any of its area, then its empty patch.
    """
    area = patches[columns.AREA].to_numpy()
    weights_in_order = (
        area * np.isin(land_class, home),
        area * (land_class != "water"),
        area,
        patches[columns.UNASSESSED_AREA].to_numpy(),
        np.ones(len(area)),
    )
    share, placed = np.zeros(len(area)), np.zeros(len(area), bool)
    zone_totals = [
        pd.Series(weights).groupby(zone).transform("sum").to_numpy() for weights in weights_in_order
    ]
    for weights, zone_total in zip(weights_in_order, zone_totals, strict=True):
        now = ~placed & (zone_total > 0)
        share[now] = weights[now] / zone_total[now]
        placed |= now
    return share, zone_totals[0] > 0


@dataclass(frozen=True)
class StatisticsSpreader:
    """Shares each row's livestock, people and land among the patches of its zone."""

    statistics: ZoneStatistics
    landuse: LandUse
    area: StudyArea
    counts_assessed_share: bool  # of a zone that is only partly assessed; else it counts in full
    problems: Problems

    def placed(self, sources: Sources, patches: pd.DataFrame) -> dict[str, PlacedQuantity]:
        """By source, for those that the statistics give."""
        if not sources.table_coefficients:
            return {}
        zone = patches[columns.zone(self.area.statistics_layer)].to_numpy()
        classes = self.landuse.map().classes if self.landuse.is_given else []
        class_ids = np.array(["", *(each.land_class or "" for each in classes)])
        land_class = class_ids[patches[columns.LANDUSE].to_numpy()]
        is_assessed = patches[columns.AREA].to_numpy() > 0
        counted_share = self._counted_shares(patches, zone)

        placed, without_settlements = {}, set()
        for source in sources.table_coefficients:
            home = home_classes(source, sources.info[source])
            share, has_home = patch_shares(patches, zone, land_class, home)
            by_zone = np.array([np.nan, *self.statistics.by_zone(source)]) * counted_share
            quantity = by_zone[zone] * share
            patch = np.flatnonzero((share > 0) & ~np.isnan(quantity))
            placed[source] = PlacedQuantity(patch, quantity[patch])
            if source not in LAND_CLASSES:
                without_settlements |= set(zone[(quantity > 0) & ~has_home & is_assessed].tolist())
        if without_settlements and self.area.has_grid:
            names = self.area.zones(self.area.statistics_layer).names
            message = tr(
                "No settlements are mapped in {names}, so livestock and people are spread over "
                "all their land.",
                names=listed(names[number - 1] for number in sorted(without_settlements)),
            )
            self.problems.info("no_settlements", message)
        return placed

    def _counted_shares(self, patches: pd.DataFrame, zone: Array) -> Array:
        """By zone number, the share of its row that counts; NaN outside the study area."""
        zones = self.area.zones(self.area.statistics_layer)
        counted = np.ones(len(zones.names) + 1)
        if zones.shapes is None or not self.area.has_grid:
            return counted
        drawn = slice(1, len(zones.shapes) + 1)  # the numbers of the zones that have a polygon
        polygon_km2 = shapely.area(zones.shapes) / 1e6
        assessed_km2 = np.bincount(zone, patches[columns.AREA], len(counted))[drawn]
        unassessed_km2 = np.bincount(zone, patches[columns.UNASSESSED_AREA], len(counted))[drawn]
        names = np.array(zones.names[: len(polygon_km2)])
        has_row = np.isin(names, self.statistics.table().names)
        is_sizeable = polygon_km2 > _FEWEST_CELLS * self.area.grid().cell_km2
        is_outside = is_sizeable & (assessed_km2 + unassessed_km2 == 0)
        is_partial = is_sizeable & ~is_outside & (assessed_km2 < _WHOLLY_ASSESSED * polygon_km2)
        is_partial &= has_row

        if (is_outside & has_row).any():
            message = tr(
                "These zones lie outside the study area, so their rows are not counted: {names}.",
                names=listed(names[is_outside & has_row]),
            )
            self.problems.info("zones_outside", message)
        if is_partial.any():
            assessed_shares = assessed_km2[is_partial] / polygon_km2[is_partial]
            self._report_partial_zones(names[is_partial], assessed_shares)
            if self.counts_assessed_share:
                counted[drawn][is_partial] = assessed_shares
        counted[drawn][is_outside] = np.nan
        return counted

    def _report_partial_zones(self, names: Array, assessed_shares: Array) -> None:
        described = listed(
            f"{name} ({share:.0%})" for name, share in zip(names, assessed_shares, strict=True)
        )
        if self.counts_assessed_share:
            message = tr(
                "The statistics of these zones count by their assessed share: {names}.",
                names=described,
            )
            self.problems.info("partial_zones", message)
        else:
            message = tr(
                "These zones are only partly assessed, but their statistics count in full: "
                "{names}.",
                names=described,
            )
            mend = tr("If the table is for the whole zones, count by the assessed share.")
            fix = Fix(tr("Count by the assessed share"), {("export", "partial_zones"): "share"})
            self.problems.warn("partial_zones", message, mend, fix)
