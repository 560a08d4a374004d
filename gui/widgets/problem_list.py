"""Lists of problems, each with its advice and with buttons that fix it."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QScrollArea, QWidget

from engine.core.i18n import tr
from engine.core.problems import Problem
from gui.session import Session
from gui.theme import LEVEL_COLOURS
from gui.widgets.controls import button, dot_label, hint_label, label
from gui.widgets.layouts import STRETCH, column, panel, row

_FIXES_PER_ROW = 3
_LONGEST_LABEL_IN_A_ROW = 24
_MAX_PROBLEMS_SHOWN = 60


class ProblemList(QScrollArea):
    """A card for each problem. With `has_links`, a card links to the page that it concerns."""

    go_to_requested = Signal(str)

    def __init__(self, session: Session, has_links: bool = True) -> None:
        super().__init__()
        self.setWidgetResizable(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._session = session
        self._has_links = has_links
        self._shown: tuple[Sequence[Problem], str] | None = None

    def show_problems(self, problems: Sequence[Problem], text_if_empty: str = "") -> None:
        if self._shown == (problems, text_if_empty):
            return
        self._shown = (problems, text_if_empty)
        cards = [self._build_card(problem) for problem in problems[:_MAX_PROBLEMS_SHOWN]]
        if not cards:
            cards.append(hint_label(text_if_empty))
        if old_cards := self.takeWidget():
            old_cards.hide()
            old_cards.setParent(self)
            old_cards.deleteLater()  # not at once: the user may be pressing one of its buttons
        self.setWidget(panel(column(*cards, STRETCH, spacing=5)))

    def _build_card(self, problem: Problem) -> QWidget:
        message = label(problem.message, wrap=True)
        message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        body = column(message, spacing=3)
        if problem.mend:
            body.addWidget(hint_label(problem.mend))
        fixes = [
            button(fix.label, partial(self._session.change, fix.changes)) for fix in problem.fixes
        ]
        are_long = any(len(fix.label) > _LONGEST_LABEL_IN_A_ROW for fix in problem.fixes)
        per_row = 1 if are_long else _FIXES_PER_ROW
        for start in range(0, len(fixes), per_row):
            body.addLayout(row(*fixes[start : start + per_row], STRETCH, spacing=4))
        dot = dot_label(LEVEL_COLOURS[problem.level])
        layout = row(column(dot, STRETCH), (body, 1), margin=7, spacing=4)
        if self._has_links and problem.subject:
            go_there = partial(self.go_to_requested.emit, problem.subject)
            layout.addLayout(column(button(tr("Go there"), go_there, "link"), STRETCH))
        return panel(layout, "card")


class PageProblems(ProblemList):
    """The errors, warnings and answered questions of one page. It is hidden while there are none."""

    def __init__(self, session: Session, is_on_page: Callable[[str], bool]) -> None:
        super().__init__(session, has_links=False)
        self._is_on_page = is_on_page  # is given a problem's subject
        session.checked.connect(self.refresh)
        self.hide()

    def refresh(self) -> None:
        problems = [
            problem
            for problem in self._session.review.problems
            if (problem.level != "info" or problem.code == "answered")
            and self._is_on_page(problem.subject)
        ]
        self.show_problems(problems)
        self.setVisible(bool(problems))
        width = max(self.parentWidget().width() - 260, 500)
        height = self.widget().layout().totalHeightForWidth(width)
        has_errors = any(problem.level == "error" for problem in problems)
        self.setFixedHeight(min(height + 2, 190 if has_errors else 100))  # the sheet needs the room


def check_status(session: Session) -> str:
    """Says in a few words whether the project is ready to compute."""
    if not session.is_checked:
        return tr("Checking the data…")
    levels = [problem.level for problem in session.review.problems]
    if "error" in levels:
        return tr("{count} problem(s) to mend before computing", count=levels.count("error"))
    if "warning" in levels:
        return tr("Ready to compute, with {count} warning(s)", count=levels.count("warning"))
    return tr("Ready to compute")
