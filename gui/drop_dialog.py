"""The dialog that opens when data files are dropped on the window or added to the project."""

from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from engine.assist.answers import Proposal
from engine.assist.roles import AssignedFile, assigned, clashing_roles, role_title
from engine.core.i18n import joined, listed, tr
from gui.widgets.controls import DropDown, label, tooltip
from gui.widgets.layouts import column, row

_DOUBT_COLOUR = "#ffe9b8"


class DropDialog(QDialog):
    """Shows what each file is taken to be, a row for each, for the user to confirm or change."""

    def __init__(self, parent: QWidget, proposals: list[Proposal]) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("What are these files?"))
        self._proposals = proposals
        self.roles = [_role_choices(proposal) for proposal in proposals]
        self.answers: list[DropDown[str]] = [DropDown(min_letters=24) for _ in proposals]
        self._clash_warning = label("", "wrong")
        self.codes = _read_only_table(0, [tr("Code"), tr("Land class"), tr("Area (km²)")])
        self.codes.setFixedWidth(250)
        self.codes.hide()
        self._buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        headers = [tr("File"), tr("Use as"), tr("Please confirm"), tr("What was read")]
        table = _read_only_table(len(proposals), headers)
        table.currentCellChanged.connect(lambda number, *_: self._show_codes(number))
        for number in range(len(proposals)):
            self._fill_row(table, number)
        advice = tr(
            "These are guesses from names and contents. Check them, above all the legend and "
            "the units: values alone cannot settle those."
        )
        if count := sum(bool(each.doubt) for each in proposals):
            advice = joined(
                advice, tr("{count} file(s) in yellow stay unused unless you choose.", count=count)
            )
        self.resize(
            1180 if self.codes.rowCount() else 1000,
            min(max(190 + 32 * len(proposals), 32 * self.codes.rowCount() + 150), 640),
        )
        footer = row((self._clash_warning, 1), self._buttons)
        self.setLayout(
            column(label(advice, wrap=True), (row((table, 1), self.codes), 1), footer, margin=12)
        )

    def _fill_row(self, table: QTableWidget, number: int) -> None:
        proposal = self._proposals[number]
        name = proposal.path.name
        if "layer" in proposal.settings:
            name += f" / {proposal.settings['layer']}"
        if sum(other.path.name == proposal.path.name for other in self._proposals) > 1:
            name = f"{proposal.path.parent.name}/{name}"
        found = joined(proposal.doubt, proposal.found)
        for place, item in (
            (0, _text_item(name, str(proposal.path))),
            (3, _text_item(found, found)),
        ):
            if proposal.doubt:
                item.setBackground(QColor(_DOUBT_COLOUR))
            table.setItem(number, place, item)
        table.setCellWidget(number, 1, self.roles[number])
        table.setCellWidget(number, 2, self.answers[number])
        self.roles[number].select(proposal.role)
        self.roles[number].activated.connect(lambda _: self._role_changed(number))
        self._role_changed(number)
        self.answers[number].activated.connect(lambda _: self._show_codes(number))

    def _role_changed(self, number: int) -> None:
        self._offer_answers(number)
        self._show_codes(number)
        self._warn_of_clashes()

    def _show_codes(self, number: int) -> None:
        """What the legend that is chosen in this row makes of each code of its map."""
        question = self._proposals[number].questions.get(self._chosen_role(number))
        if not (question and question.codes):
            return
        legend = self.answers[number].value or ""
        self.codes.setRowCount(len(question.codes))
        for line, each in enumerate(question.codes):
            meaning = each.meaning(legend) if legend else each.name or "—"
            for place, text in enumerate((each.code, meaning, f"{each.area_km2:.4g}")):
                self.codes.setItem(line, place, _text_item(text, each.name))
        self.codes.show()

    def _offer_answers(self, number: int) -> None:
        """Offers the answers to the question, such as the unit, that goes with the row's role."""
        answers = {}
        if question := self._proposals[number].questions.get(self._chosen_role(number)):
            for value, text in question.answers.items():
                answers[value] = tr("{name}: {quantity}", name=question.title, quantity=text)
        choices = self.answers[number]
        choices.offer(answers)
        choices.setEnabled(bool(answers))
        choices.setStyleSheet("" if answers else "border: none; background: transparent")

    def _warn_of_clashes(self) -> None:
        """Disables OK while two files have a role that only one can have."""
        clashing = clashing_roles(self.assigned_files())
        warning = ""
        if clashing:
            warning = tr("Only one file can be: {roles}.", roles=listed(map(role_title, clashing)))
        self._clash_warning.setText(warning)
        self._buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(not clashing)

    def _chosen_role(self, number: int) -> str:
        return self.roles[number].value or ""

    def assigned_files(self) -> list[AssignedFile]:
        """Every file, with the role and the answer that are chosen for it now."""
        return [
            assigned(proposal, self._chosen_role(number), self.answers[number].value)
            for number, proposal in enumerate(self._proposals)
        ]


def _role_choices(proposal: Proposal) -> DropDown[str]:
    """The roles that a file could have. The empty role leaves it out of the project."""
    return DropDown({role: role_title(role) for role in ("", *proposal.roles)}, min_letters=14)


def _read_only_table(row_count: int, headers: list[str]) -> QTableWidget:
    table = QTableWidget(row_count, len(headers))
    table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    table.setWordWrap(False)
    table.setHorizontalHeaderLabels(headers)
    table.verticalHeader().hide()
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    table.horizontalHeader().setStretchLastSection(True)
    return table


def _text_item(text: str, tip: str) -> QTableWidgetItem:
    item = QTableWidgetItem(text)
    item.setToolTip(tooltip(tip))
    return item
