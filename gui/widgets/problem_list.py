"""Problems, each with its mend beside it."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QScrollArea, QWidget

from engine.core.i18n import tr
from engine.core.problems import Problem
from gui.session import Session
from gui.theme import LEVEL_COLOURS
from gui.widgets.basic import STRETCH, button, column, dot_label, label, panel, row

_FIXES_IN_A_ROW = 3
_MOST = 60


class ProblemList(QScrollArea):
    visited = Signal(str)

    def __init__(self, session: Session, links: bool = True) -> None:
        super().__init__()
        self.setWidgetResizable(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._session, self._links = session, links
        self.problems: Sequence[Problem] = ()
        self._shown: object = None

    def show_problems(self, problems: Sequence[Problem], if_none: str = "") -> None:
        if self._shown != (problems, if_none):
            self.problems, self._shown = problems, (problems, if_none)
            entries = [self._entry(problem) for problem in problems[:_MOST]] or [
                label(if_none, "muted", wrap=True)
            ]
            if earlier := self.takeWidget():  # one of its buttons may be what is being pressed
                earlier.hide()
                earlier.setParent(self)
                earlier.deleteLater()
            self.setWidget(panel(column(*entries, STRETCH, spacing=5)))

    def _entry(self, problem: Problem) -> QWidget:
        message = label(problem.message, wrap=True)
        message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        body = column(
            message, *([label(problem.mend, "muted", wrap=True)] if problem.mend else []), spacing=3
        )
        fixes = [
            button(fix.label, partial(self._session.change, fix.changes)) for fix in problem.fixes
        ]
        for start in range(0, len(fixes), _FIXES_IN_A_ROW):
            body.addLayout(row(*fixes[start : start + _FIXES_IN_A_ROW], STRETCH, spacing=4))
        entry = row(
            column(dot_label(LEVEL_COLOURS[problem.level]), STRETCH), (body, 1), margin=7, spacing=4
        )
        if self._links and problem.subject:
            entry.addLayout(
                column(
                    button(tr("Go there"), partial(self.visited.emit, problem.subject), "link"),
                    STRETCH,
                )
            )
        return panel(entry, "card")


class LiveProblems(ProblemList):
    """The health check's findings on one part of the project; hidden while there are none."""

    def __init__(self, session: Session, concerns: Callable[[str], bool]) -> None:
        super().__init__(session, links=False)
        self._concerns = concerns
        session.reviewed.connect(self.refresh)
        self.hide()

    def refresh(self) -> None:
        found = [
            problem
            for problem in self._session.review.problems
            if problem.level != "info" and self._concerns(problem.subject)
        ]
        self.show_problems(found)
        self.setVisible(bool(found))
        wanted = (
            self.widget().layout().totalHeightForWidth(max(self.parentWidget().width() - 260, 500))
        )
        self.setFixedHeight(min(wanted + 2, 130))


def counts_text(problems: Sequence[Problem]) -> str:
    errors, warnings = (
        sum(problem.level == level for problem in problems) for level in ("error", "warning")
    )
    if errors:
        return tr("{count} problem(s) to mend before computing", count=errors)
    return (
        tr("Ready to compute, with {count} warning(s)", count=warnings)
        if warnings
        else tr("Ready to compute")
    )
