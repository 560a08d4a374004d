"""The tables of batch.xlsx, which sets many runs side by side."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from engine.core.i18n import tr
from engine.core.quantity_keys import describe, row_title
from engine.report.tables.basis_tables import LEVELS
from engine.report.tables.table import Row, Table, headline_keys, text_columns
from engine.summary import Summary


@dataclass(frozen=True)
class Outcome:
    """How one project of a batch ended: with a summary, or with the reasons why it failed."""

    name: str  # of its results folder
    project: Path
    summary: Summary | None = None
    failure: str = ""  # a line for each reason
    kept: bool = False  # whether the results are those of an earlier batch

    @property
    def state(self) -> str:
        return tr("Done") if self.summary else tr("Failed")


def batch_tables(outcomes: Sequence[Outcome]) -> list[Table]:
    """The projects' totals, their zones layer by layer, and their notices."""
    summaries = [outcome.summary for outcome in outcomes if outcome.summary]
    keys = list(dict.fromkeys(key for summary in summaries for key in headline_keys(summary)))
    return [_totals_table(outcomes, keys), *_zone_tables(outcomes, keys), _notices_table(outcomes)]


def _totals_table(outcomes: Sequence[Outcome], keys: list[str]) -> Table:
    rows: list[Row] = []
    for outcome in outcomes:
        if summary := outcome.summary:
            totals = [summary.totals.get(key) for key in keys]
            rows.append([outcome.name, summary.name, outcome.state, *totals])
        else:
            rows.append([outcome.name, "", outcome.state, *(None for _ in keys)])
    return _quantities_table(tr("Totals"), [tr("Name"), tr("State")], keys, rows)


def _zone_tables(outcomes: Sequence[Outcome], keys: list[str]) -> list[Table]:
    """Layers of different projects share a table if they have the same title."""
    rows_by_title: dict[str, list[Row]] = defaultdict(list)
    for outcome in outcomes:
        if outcome.summary is None:
            continue
        for layer, zones in outcome.summary.zones.items():
            rows = rows_by_title[outcome.summary.layers[layer]]
            for zone, quantities in zones.items():
                rows.append([outcome.name, row_title(zone), *(quantities.get(key) for key in keys)])
    return [
        _quantities_table(tr("By {layer}", layer=title), [title], keys, rows)
        for title, rows in rows_by_title.items()
    ]


def _quantities_table(title: str, labels: list[str], keys: list[str], rows: list[Row]) -> Table:
    """Its columns are the project, the columns of text named by `labels`, and the quantities."""
    columns = [*text_columns(tr("Project"), *labels), *map(describe, keys)]
    note = tr(
        "Rows are not added up, since projects may cover the same land. A blank was not computed."
    )
    return Table(title, title, columns, rows, note=note)


def _notices_table(outcomes: Sequence[Outcome]) -> Table:
    rows: list[Row] = []
    for outcome in outcomes:
        for reason in outcome.failure.splitlines():
            rows.append([outcome.name, tr(LEVELS["error"]), reason])
        if outcome.summary:
            for notice in outcome.summary.notices:
                rows.append([outcome.name, tr(LEVELS[notice.level]), notice.message])
    columns = text_columns(tr("Project"), tr("Level"), tr("Message"))
    return Table("notices", tr("Notices"), columns, rows)
