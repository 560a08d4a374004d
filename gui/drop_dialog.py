"""The dialog that opens when data files are dropped on the window or added to the project."""

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from engine.assist.answers import Proposal
from engine.assist.roles import AssignedFile, clashing_roles, role_title
from engine.core.i18n import listed, tr
from gui.widgets.controls import DropDown, label, tooltip
from gui.widgets.layouts import column, row


def assign_role(proposal: Proposal, role: str, answer: str | None = None) -> AssignedFile:
    """A file with its role and settings. Without `answer`, the role's question gets the guess."""
    settings = dict(proposal.settings)
    if question := proposal.questions.get(role):
        guess = next(iter(question.answers), "")
        settings[question.key] = guess if answer is None else answer
    return AssignedFile(proposal.path, role, settings)


class DropDialog(QDialog):
    """Shows what each file is taken to be, a row for each, for the user to confirm or change."""

    def __init__(self, parent: QWidget, proposals: list[Proposal]) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("What are these files?"))
        self.resize(1000, min(190 + 32 * len(proposals), 620))
        self._proposals = proposals
        self.roles = [_role_choices(proposal) for proposal in proposals]
        self.answers: list[DropDown[str]] = [DropDown(min_letters=32) for _ in proposals]
        self._clash_warning = label("", "wrong")
        self._buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        table = _empty_table(len(proposals))
        for number in range(len(proposals)):
            self._fill_row(table, number)
        advice = tr(
            "These are guesses from names and contents. Check them, above all the legend and "
            "the units: values alone cannot settle those."
        )
        footer = row((self._clash_warning, 1), self._buttons)
        self.setLayout(column(label(advice, wrap=True), (table, 1), footer, margin=12))

    def _fill_row(self, table: QTableWidget, number: int) -> None:
        proposal = self._proposals[number]
        name = proposal.path.name
        if "layer" in proposal.settings:
            name += f" / {proposal.settings['layer']}"
        table.setItem(number, 0, _text_item(name, str(proposal.path)))
        table.setItem(number, 3, _text_item(proposal.found, proposal.found))
        table.setCellWidget(number, 1, self.roles[number])
        table.setCellWidget(number, 2, self.answers[number])
        self.roles[number].select(proposal.role)
        self.roles[number].activated.connect(lambda _: self._role_changed(number))
        self._role_changed(number)
        has_lookup_table = any(other.role == "landuse_table" for other in self._proposals)
        if proposal.role == "landuse" and has_lookup_table:
            self.answers[number].select("")  # no built-in legend

    def _role_changed(self, number: int) -> None:
        self._offer_answers(number)
        self._warn_of_clashes()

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
            assign_role(proposal, self._chosen_role(number), self.answers[number].value)
            for number, proposal in enumerate(self._proposals)
        ]


def _role_choices(proposal: Proposal) -> DropDown[str]:
    """The roles that a file could have. The empty role leaves it out of the project."""
    return DropDown({role: role_title(role) for role in ("", *proposal.roles)}, min_letters=14)


def _empty_table(row_count: int) -> QTableWidget:
    headers = [tr("File"), tr("Use as"), tr("Please confirm"), tr("What was read")]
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
