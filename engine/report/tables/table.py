"""A table as the window, the workbook and the report all show it, and what most are made of."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from engine.core.i18n import tr
from engine.core.quantity_keys import (
    LANDUSE_LAYER,
    Described,
    describe,
    intensity_key,
    is_load,
    row_title,
    share_key,
)

Summary = dict[str, Any]
Cell = str | float | None


@dataclass(frozen=True)
class Table:
    id: str
    title: str
    columns: list[Described]
    rows: list[list[Cell]]
    total: list[Cell] | None = None
    layer: str | None = None  # the zone layer whose zones the rows are
    zones: list[str] = field(default_factory=list)  # each row's zone, as summary.json names it
    note: str = ""
    quantities: list[Described] = field(
        default_factory=list
    )  # each row's, where rows are quantities


def text_column(title: str) -> Described:
    return Described(title, "")


def load_keys(summary: Summary) -> list[str]:
    kinds = ("soil_loss", "sediment", "adsorbed", "export", "combined", "river")
    return [
        key for kind in kinds for key in summary["totals"] if is_load(key) and key.startswith(kind)
    ]


def zone_layers(summary: Summary) -> list[str]:
    return [layer for layer in summary["zones"] if layer != LANDUSE_LAYER]


def headline_keys(summary: Summary) -> list[str]:
    totals = summary["totals"]
    keys = ["area_km2", *(["unassessed_km2"] if totals.get("unassessed_km2") else [])]
    for key in load_keys(summary):
        keys += [
            key,
            intensity_key(key),
            *(["eroded_km2", "conservation_percent"] if key == "soil_loss_t" else []),
        ]
    keys += [key for key in totals if key.startswith("equivalent_")]
    return [key for key in keys if key in totals]


def zone_table(
    summary: Summary, id_: str, title: str, layer: str, keys: Iterable[str], note: str = ""
) -> Table:
    zones, totals = summary["zones"][layer], summary["totals"]
    keys = [key for key in keys if any(key in row for row in zones.values())]
    rows: list[list[Cell]] = [
        [row_title(name), *(row.get(key) for key in keys)] for name, row in zones.items()
    ]
    whole = totals | {
        share_key(key): 100.0 for key in totals if is_load(key) or key == "equivalent_m3"
    }
    total: list[Cell] = [tr("Total"), *(whole.get(key) for key in keys)]
    columns = [text_column(summary["layers"][layer]), *map(describe, keys)]
    return Table(f"{id_}:{layer}", title, columns, rows, total, layer, list(zones), note)
