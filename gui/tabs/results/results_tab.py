"""The Results tab: the main totals, over the map and the pages of tables, charts and notices."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from engine.core.i18n import tr
from engine.core.problems import Key
from engine.core.quantity_keys import describe
from engine.report.figures.chart_list import Chart
from engine.report.tables.table import load_keys
from engine.report.text.cell_explanation import Step
from engine.report.text.numbers import with_unit
from engine.results.map_reader import in_degrees
from engine.summary import Summary
from gui.map.map_panel import MapPanel
from gui.map.polygon_tool import Corners
from gui.session import Session
from gui.tabs.results.cell_panel import CellPanel
from gui.tabs.results.chart_panel import ChartPanel
from gui.tabs.results.decision_panel import DecisionPanel
from gui.tabs.results.table_panel import TablePanel
from gui.user_files import preferences
from gui.widgets.controls import button, label, rich_label
from gui.widgets.layouts import STRETCH, Holder, card, column, panel, row
from gui.widgets.problem_list import ProblemList

_MAX_HEADLINES = 8


class ResultsTab(QWidget):
    """Shows the session's results, under a banner if they are stale or there are none."""

    run_requested = Signal()
    go_to_requested = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._banner_text = label()
        run_button = button(tr("Compute"), self.run_requested.emit, "primary")
        self.banner = panel(row((self._banner_text, 1), run_button, margin=5), "banner")
        self._headlines = Holder()
        self.map = MapPanel(session)
        self._build_side_tabs()
        self._body = panel(column(self._headlines, (self._build_splitter(), 1)))
        self._layout = column(self.banner, (self._body, 1), STRETCH, margin=10, spacing=6)
        self.setLayout(self._layout)
        self._connect_signals()
        self._show_results()

    def _build_side_tabs(self) -> None:
        self.tables = TablePanel()
        self.charts = ChartPanel(self._session)
        self.cell = CellPanel()
        self.notices = ProblemList(self._session)
        self.decisions = DecisionPanel(self._session)
        self.side_tabs = QTabWidget()
        self.side_tabs.addTab(self.tables, tr("Tables"))
        self.side_tabs.addTab(self.charts, tr("Charts"))
        self.side_tabs.addTab(self.cell, tr("This cell"))
        self.side_tabs.addTab(self.notices, "")  # its title holds the number of notices
        self.side_tabs.addTab(self.decisions, tr("Decisions"))

    def _build_splitter(self) -> QSplitter:
        """The map beside the side tabs, divided where the user last left them."""
        splitter = QSplitter()
        splitter.setChildrenCollapsible(False)
        splitter.addWidget(self.map)
        splitter.addWidget(self.side_tabs)
        splitter.setSizes([700, 620])
        if saved := preferences().value("results_splitter"):
            splitter.restoreState(saved)
        splitter.splitterMoved.connect(
            lambda: preferences().setValue("results_splitter", splitter.saveState())
        )
        return splitter

    def _connect_signals(self) -> None:
        self.tables.zone_selected.connect(self.map.highlight_zone)
        self.map.zone_clicked.connect(self.tables.select_zone)
        self.map.cell_explained.connect(self._show_cell)
        self.notices.go_to_requested.connect(self.go_to_requested)
        self.decisions.go_to_requested.connect(self.go_to_requested)
        self.decisions.map_requested.connect(self.map.show_layer)
        self.decisions.table_requested.connect(self._show_table)
        self.decisions.chart_requested.connect(self._show_chart)
        self.side_tabs.currentChanged.connect(self._refresh_decisions)
        session = self._session
        session.changed.connect(self.map.polygon_tool.stop)  # its measure may have been removed
        session.results_changed.connect(self._show_results)
        session.changed.connect(self._refresh_banner)
        session.checked.connect(self._refresh_banner)

    def _show_table(self, table_id: str) -> None:
        self.side_tabs.setCurrentWidget(self.tables)
        self.tables.choose(table_id)

    def _show_chart(self, chart: Chart) -> None:
        self.side_tabs.setCurrentWidget(self.charts)
        self.charts.choose(chart)

    def _show_cell(self, steps: list[Step], is_map_by_cell: bool) -> None:
        self.cell.show_steps(steps)
        if is_map_by_cell:
            self.side_tabs.setCurrentWidget(self.cell)

    def _refresh_decisions(self) -> None:
        if self._session.results and self.side_tabs.currentWidget() is self.decisions:
            self.decisions.show_summary(self._session.results.summary)

    def draw_polygon(self, key: Key) -> None:
        """Lets the user draw a polygon, stores it at `key`, and goes back to its measure."""

        def store(corners: Corners) -> None:
            if self._session.results:
                self._session.change({key: in_degrees(self._session.results, corners)})
                self.go_to_requested.emit(str(key[0]))

        self.map.polygon_tool.start(store)

    def _refresh_banner(self) -> None:
        if self._session.results is None:
            self.banner.show()
            self._banner_text.setText(tr("There are no results yet."))
        else:
            self.banner.setVisible(self._session.is_stale)
            self._banner_text.setText(
                tr("These results are stale: the parameters or the data have changed since.")
            )

    def _show_results(self) -> None:
        results = self._session.results
        self._refresh_banner()
        self._body.setVisible(results is not None)
        # Without the body, the stretch below it keeps the banner at the top.
        self._layout.setStretch(2, 1 if results is None else 0)
        if results is None:
            return
        summary = results.summary
        has_rasters = bool(summary.rasters)
        cards = [_headline_card(key, summary.totals[key]) for key in _headline_keys(summary)]
        self._headlines.hold(panel(row(*cards, spacing=6)))
        self.tables.show_summary(summary)
        self.charts.show_results(results)
        self.map.show_results(results)
        self.map.setVisible(has_rasters or bool(summary.vectors.zones))
        self.cell.show_steps([])
        self._refresh_decisions()
        self.side_tabs.setTabVisible(self.side_tabs.indexOf(self.cell), has_rasters)
        self._show_notices(summary)

    def _show_notices(self, summary: Summary) -> None:
        notices = self._session.run_notices or [notice.as_problem() for notice in summary.notices]
        self.notices.show_problems(notices, tr("The health check found nothing."))
        title = tr("Notices ({count})", count=len(notices))
        self.side_tabs.setTabText(self.side_tabs.indexOf(self.notices), title)


def _headline_keys(summary: Summary) -> list[str]:
    """The totals to show above the map, the most important first."""
    erosion = ["area_km2", "soil_loss_t", "erosion_modulus_t_km2"]
    loads = [key for key in load_keys(summary) if key not in erosion]
    wanted = [*erosion, *loads, "equivalent_m3", "eroded_km2", "conservation_percent"]
    computed = [key for key in wanted if key in summary.totals]
    return computed[:_MAX_HEADLINES]


def _headline_card(key: str, total: float) -> QWidget:
    quantity = describe(key)
    number, _, unit = with_unit(total, quantity.unit).partition(" ")
    figure = row(label(number, "figure"), rich_label(unit, "muted", wrap=False), STRETCH, spacing=4)
    return card(label(quantity.title, "muted"), figure, margin=7, spacing=0)
