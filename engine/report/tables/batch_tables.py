"""The combined workbook of many runs."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from engine.core.i18n import tr
from engine.core.quantity_keys import describe, row_title
from engine.report.tables.basis_tables import LEVELS
from engine.report.tables.table import Cell, Summary, Table, headline_keys, text_column


@dataclass(frozen=True)
class Outcome:
    name: str
    project: Path
    summary: Summary = field(default_factory=dict)
    failure: str = ""
    kept: bool = False  # from an earlier batch

    @property
    def state(self) -> str:
        return tr("Done") if self.summary else tr("Failed")


def batch_tables(outcomes: Sequence[Outcome]) -> list[Table]:
    keys = list(
        dict.fromkeys(
            key for each in outcomes if each.summary for key in headline_keys(each.summary)
        )
    )
    note = tr(
        "Rows are not added up, since projects may cover the same land. A blank was not computed."
    )

    def table(title: str, labels: list[str], rows: list[tuple[list[str], dict[str, Any]]]) -> Table:
        columns = [*map(text_column, [tr("Project"), *labels]), *map(describe, keys)]
        return Table(
            title, title, columns, [[*names, *map(row.get, keys)] for names, row in rows], note=note
        )

    by_layer: dict[str, list[tuple[list[str], dict[str, Any]]]] = defaultdict(list)
    notices: list[list[Cell]] = []
    for each in outcomes:
        for layer, zones in each.summary.get("zones", {}).items():
            by_layer[each.summary["layers"][layer]] += [
                ([each.name, row_title(zone)], row) for zone, row in zones.items()
            ]
        notices += [[each.name, tr(LEVELS["error"]), line] for line in each.failure.splitlines()]
        notices += [
            [each.name, tr(LEVELS[notice["level"]]), notice["message"]]
            for notice in each.summary.get("notices", [])
        ]
    totals = [
        ([each.name, each.summary.get("name", ""), each.state], each.summary.get("totals", {}))
        for each in outcomes
    ]
    return [
        table(tr("Totals"), [tr("Name"), tr("State")], totals),
        *(table(tr("By {layer}", layer=title), [title], rows) for title, rows in by_layer.items()),
        Table(
            "notices",
            tr("Notices"),
            list(map(text_column, (tr("Project"), tr("Level"), tr("Message")))),
            notices,
        ),
    ]
