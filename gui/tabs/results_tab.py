"""结果: the headline figures, then the map beside tables, charts and one cell's working."""

from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from engine.core.i18n import tr
from engine.core.problems import Key, Problem
from engine.core.quantity_keys import describe
from engine.report.tables.table import Summary, load_keys
from engine.report.text.numbers import with_unit
from engine.results.map_reader import in_degrees
from gui.home import preferences
from gui.map.map_panel import MapPanel
from gui.map.pen import Corners
from gui.qt import having
from gui.session import Session
from gui.tabs.cell_panel import CellPanel
from gui.tabs.chart_panel import ChartPanel
from gui.tabs.decision_panel import DecisionPanel
from gui.tabs.table_panel import TablePanel
from gui.widgets.basic import STRETCH, Holder, button, card, column, label, panel, rich_label, row
from gui.widgets.problem_list import ProblemList

_MOST_FIGURES = 8


def _headline_keys(summary: Summary) -> list[str]:
    totals, loads = summary["totals"], load_keys(summary)
    erosion = ["area_km2", "soil_loss_t", "erosion_modulus_t_km2"]
    wanted = [
        *erosion,
        *(key for key in loads if key not in erosion),
        "equivalent_m3",
        "eroded_km2",
        "conservation_percent",
    ]
    return [key for key in wanted if key in totals][:_MOST_FIGURES]


class ResultsTab(QWidget):
    run_wanted = Signal()
    visited = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._banner_text = label()
        self.banner = panel(
            row(
                (self._banner_text, 1),
                button(tr("Compute"), self.run_wanted.emit, "primary"),
                margin=5,
            ),
            "banner",
        )
        self._figures = Holder()
        self.map, self.tables, self.charts, self.cell = (
            MapPanel(session),
            TablePanel(),
            ChartPanel(session),
            CellPanel(),
        )
        self.notices = ProblemList(session)
        self.notices.visited.connect(self.visited)
        self.decisions = DecisionPanel(session)
        self.side = QTabWidget()
        for part, title in (
            (self.tables, tr("Tables")),
            (self.charts, tr("Charts")),
            (self.cell, tr("This cell")),
            (self.notices, ""),
            (self.decisions, tr("Decisions")),
        ):
            self.side.addTab(part, title)
        self._splitter = having(QSplitter(), childrenCollapsible=False)
        self._splitter.addWidget(self.map)
        self._splitter.addWidget(self.side)
        self._splitter.setSizes([700, 620])
        if saved := preferences().value("results_splitter"):
            self._splitter.restoreState(saved)
        self._splitter.splitterMoved.connect(
            lambda: preferences().setValue("results_splitter", self._splitter.saveState())
        )
        self._body = panel(column(self._figures, (self._splitter, 1)))
        self._page = column(self.banner, (self._body, 1), STRETCH, margin=10, spacing=6)
        self.setLayout(self._page)
        self.tables.zone_selected.connect(self.map.light_zone)
        self.map.zone_clicked.connect(self.tables.select_zone)
        self.map.cell_explained.connect(self._explain)
        self.decisions.visited.connect(self.visited)
        self.decisions.map_wanted.connect(self.map.show_layer)
        self.decisions.table_wanted.connect(partial(self._turn_to, self.tables))
        self.decisions.chart_wanted.connect(partial(self._turn_to, self.charts))
        self.side.currentChanged.connect(self._show_decisions)
        session.changed.connect(self.map.pen.stop)  # its measure may be gone
        session.results_changed.connect(self._show_results)
        session.changed.connect(self._mark_staleness)
        session.reviewed.connect(self._mark_staleness)
        self._show_results()

    def _turn_to(self, part: TablePanel | ChartPanel, wanted: Any) -> None:
        self.side.setCurrentWidget(part)
        part.choose(wanted)

    def _show_decisions(self) -> None:
        if self._session.results and self.side.currentWidget() is self.decisions:
            self.decisions.show_summary(self._session.results.summary)

    def draw_polygon(self, key: Key) -> None:
        def store(corners: Corners) -> None:
            if self._session.results:
                self._session.change({key: in_degrees(self._session.results, corners)})
                self.visited.emit(str(key[0]))

        self.map.pen.start(store)

    def _explain(self, steps: list[object], is_cell_map: bool) -> None:
        self.cell.show_steps(steps)
        if is_cell_map:
            self.side.setCurrentWidget(self.cell)

    def _mark_staleness(self) -> None:
        has_results, is_stale = self._session.results is not None, self._session.is_stale
        self.banner.setVisible(is_stale or not has_results)
        self._banner_text.setText(
            tr("These results are stale: the parameters or the data have changed since.")
            if has_results
            else tr("There are no results yet.")
        )

    def _show_results(self) -> None:
        results = self._session.results
        self._mark_staleness()
        self._body.setVisible(results is not None)
        self._page.setStretch(2, results is None)
        if results is None:
            return
        summary, figures = results.summary, []
        for key in _headline_keys(summary):
            described = describe(key)
            number, _, unit = with_unit(summary["totals"][key], described.unit).partition(" ")
            unit_label = rich_label(unit, "muted")
            unit_label.setWordWrap(False)
            figures.append(
                card(
                    label(described.title, "muted"),
                    row(label(number, "figure"), unit_label, STRETCH, spacing=4),
                    margin=7,
                    spacing=0,
                )
            )
        self._figures.hold(panel(row(*figures, spacing=6)))
        self.tables.show_summary(summary)
        self.charts.show_results(results)
        self.map.show_results(results)
        self.map.setVisible(bool(summary["rasters"] or summary["vectors"]["zones"]))
        self.cell.show_steps([])
        self._show_decisions()
        self.side.setTabVisible(2, bool(summary["rasters"]))
        notices = self._session.run_notices or [Problem(**notice) for notice in summary["notices"]]
        self.notices.show_problems(notices, tr("The health check found nothing."))
        self.side.setTabText(3, tr("Notices ({count})", count=len(notices)))
