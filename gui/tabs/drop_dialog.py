"""Shows what each dropped file is taken to be, for the user to confirm or change."""

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from engine.assist.answers import Proposal
from engine.assist.roles import Placed, clashing_roles, role_title
from engine.core.i18n import listed, tr
from gui.qt import having
from gui.widgets.basic import Choices, column, label, row, tooltip


def placed(proposal: Proposal, role: str, answer: str | None = None) -> Placed:
    """With the guess as the answer, unless one is given."""
    question = proposal.questions.get(role)
    answers = (
        {question.key: next(iter(question.answers), "") if answer is None else answer}
        if question
        else {}
    )
    return Placed(proposal.path, role, proposal.settings | answers)


class DropDialog(QDialog):
    def __init__(self, parent: QWidget, proposals: list[Proposal]) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("What are these files?"))
        self.resize(1000, min(190 + 32 * len(proposals), 620))
        self._proposals = proposals
        self.roles = [
            Choices({role: role_title(role) for role in ("", *each.roles)}, 14)
            for each in proposals
        ]
        self.answers = [Choices(least_letters=32) for _ in proposals]
        self._clash = label("", "wrong")
        self._buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        table = having(
            QTableWidget(len(proposals), 4),
            editTriggers=QTableWidget.EditTrigger.NoEditTriggers,
            wordWrap=False,
        )
        table.setHorizontalHeaderLabels(
            [tr("File"), tr("Use as"), tr("Please confirm"), tr("What was read")]
        )
        table.verticalHeader().hide()
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        table.horizontalHeader().setStretchLastSection(True)
        has_table = any(each.role == "landuse_table" for each in proposals)
        for n, each in enumerate(proposals):
            name = each.path.name + (
                f" / {each.settings['layer']}" if "layer" in each.settings else ""
            )
            for place, (text, more) in {
                0: (name, str(each.path)),
                3: (each.found, each.found),
            }.items():
                table.setItem(n, place, item := QTableWidgetItem(text))
                item.setToolTip(tooltip(more))
            table.setCellWidget(n, 1, self.roles[n])
            table.setCellWidget(n, 2, self.answers[n])
            self.roles[n].select(each.role)
            self.roles[n].activated.connect(lambda _, n=n: self._ask(n))
            self._ask(n)
            if each.role == "landuse" and has_table:
                self.answers[n].select("")
        advice = label(
            tr(
                "These are guesses from names and contents. Check them, above all the legend and "
                "the units: values alone cannot settle those."
            ),
            wrap=True,
        )
        self.setLayout(column(advice, (table, 1), row((self._clash, 1), self._buttons), margin=12))

    def _ask(self, n: int) -> None:
        question = self._proposals[n].questions.get(self.roles[n].value)
        answers = question.answers.items() if question else ()
        self.answers[n].offer(
            {
                value: tr("{name}: {quantity}", name=question.title, quantity=text)
                for value, text in answers
                if question
            }
        )
        self.answers[n].setEnabled(bool(answers))
        self.answers[n].setStyleSheet("" if answers else "border: none; background: transparent")
        clashing = clashing_roles(self.placed())
        self._clash.setText(
            tr("Only one file can be: {roles}.", roles=listed(map(role_title, clashing)))
            if clashing
            else ""
        )
        self._buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(not clashing)

    def placed(self) -> list[Placed]:
        return [
            placed(each, role.value, answer.value)
            for each, role, answer in zip(self._proposals, self.roles, self.answers, strict=True)
        ]
