"""A table as the window, the workbook and the report show it, and the parts that tables share."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from engine.core.i18n import tr
from engine.core.quantity_keys import (
    LANDUSE_LAYER,
    TitleAndUnit,
    describe,
    intensity_key,
    is_load,
    row_title,
    share_key,
)
from engine.summary import Summary

Cell = str | float | None  # None is a blank
Row = list[Cell]

_LOAD_ORDER = ("soil_loss", "sediment", "adsorbed", "export", "combined", "river")


@dataclass(frozen=True)
class Table:
    """Titled columns and rows of cells. Numbers are kept unrounded, in their column's unit."""

    id: str
    title: str
    columns: list[TitleAndUnit]
    rows: list[Row]
    total: Row | None = None
    # Where each row belongs to a zone: the zone layer, and each row's zone as the summary names it.
    layer: str | None = None
    zones: list[str] = field(default_factory=list)
    note: str = ""
    # Where each row is a different quantity: each row's title and unit.
    quantities: list[TitleAndUnit] = field(default_factory=list)

    @property
    def is_empty(self) -> bool:
        """Whether it has no rows, or nothing but their names."""
        return not self.rows or len(self.columns) < 2


def text_column(title: str) -> TitleAndUnit:
    """A column that has no unit."""
    return TitleAndUnit(title, "")


def text_columns(*titles: str) -> list[TitleAndUnit]:
    return [text_column(title) for title in titles]


def column_heading(column: TitleAndUnit) -> str:
    """The column's title, with its unit on a second line."""
    return f"{column.title}\n({column.unit})" if column.unit else column.title


def load_keys(summary: Summary) -> list[str]:
    """The keys of the run's loads in t/a, in the order in which they are shown."""
    loads = [key for key in summary.totals if is_load(key)]
    return [key for kind in _LOAD_ORDER for key in loads if key.startswith(kind)]


def load_keys_of(summary: Summary, *kinds: str) -> list[str]:
    """The keys of the run's loads of these kinds, such as `adsorbed` or `export`."""
    return [key for key in load_keys(summary) if key.startswith(kinds)]


def has_share(key: str) -> bool:
    """Whether the summary gives each zone's and source's share of this quantity."""
    return is_load(key) or key == "equivalent_m3"


def zone_layers(summary: Summary) -> list[str]:
    """The run's zone layers, without land use."""
    return [layer for layer in summary.zones if layer != LANDUSE_LAYER]


def first_zone_layer(summary: Summary) -> str | None:
    """The zone layer that is used where there is room for only one."""
    return next(iter(zone_layers(summary)), None)


def headline_keys(summary: Summary) -> list[str]:
    """The keys of the run's main results: the area, and each load with its intensity."""
    totals = summary.totals
    keys = ["area_km2"]
    if totals.unassessed_km2:
        keys.append("unassessed_km2")
    for key in load_keys(summary):
        keys += [key, intensity_key(key)]
        if key == "soil_loss_t":
            keys += ["eroded_km2", "conservation_percent"]
    keys += [key for key in totals if key.startswith("equivalent_")]
    return [key for key in keys if key in totals]


def zone_table(
    summary: Summary, table_id: str, title: str, layer: str, keys: Iterable[str], note: str = ""
) -> Table:
    """A row for each zone of the layer, and a column for each of the keys that some zone has."""
    zones = summary.zones[layer]
    keys = [key for key in keys if any(key in quantities for quantities in zones.values())]
    rows: list[Row] = [
        [row_title(name), *(quantities.get(key) for key in keys)]
        for name, quantities in zones.items()
    ]
    full_shares = {share_key(key): 100.0 for key in summary.totals if has_share(key)}
    totals = summary.totals | full_shares
    return Table(
        f"{table_id}:{layer}",
        title,
        [text_column(summary.layers[layer]), *map(describe, keys)],
        rows,
        total=[tr("Total"), *(totals.get(key) for key in keys)],
        layer=layer,
        zones=list(zones),
        note=note,
    )
