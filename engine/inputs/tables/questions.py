"""Questions about a table: asked where two readings are possible, and their totals differ.

A reader calls `Reading.ask` and goes on with the answer that it gets. `settled` reads once more
for each other answer. If the totals are the same the doubt does not matter. Otherwise the run stops,
with a button and the totals for each answer.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from engine.core.i18n import listed, tr
from engine.core.problems import AlreadyReportedError, Problems, ProblemsError
from engine.core.table_account import InputAccount, Total, Totals, figure_text
from engine.core.vocabulary import comparable_text
from engine.inputs.tables.account import Account
from engine.project.input_schema import TableOptions

Result = TypeVar("Result")
_MOST_AT_ONCE = 6
_MOST_TOTALS = 3  # on a button


@dataclass(frozen=True)
class _Question:
    code: str
    message: str
    answers: Mapping[str, str]  # labels by id; the first is taken until the user answers
    mend: str


class Reading:
    """One pass over an input's tables: its problems, its account and its questions."""

    def __init__(
        self, options: TableOptions, problems: Problems, assumed: Mapping[str, str] | None = None
    ) -> None:
        self.options = options
        self.problems = problems
        self.account = Account()
        self.layout = ""  # a digest of the headers; an answer holds as long as that does
        self.asked: dict[str, _Question] = {}
        self._answers = {**options.answers, **(assumed or {})}

    def ask(
        self, code: str, topic: str, message: str, answers: Mapping[str, str], mend: str = ""
    ) -> str:
        """The id of the answer to go on with. A single answer asks for a confirmation.

        `topic` and the ids are stored in the project, so they are the same in every language.
        """
        key = f"{topic} [{self.layout}]"
        self.asked.setdefault(key, _Question(code, message, answers, mend))
        answer = self._answers.get(key, "")
        return answer if answer in answers else next(iter(answers))

    def offer(self, code: str, topic: str, message: str, answers: Mapping[str, str]) -> str:
        """As `ask`, for a doubt too slight to stop the run: until it is answered, a warning."""
        key = f"{topic} [{self.layout}]"
        if self._answers.get(key) in answers:
            return self.ask(code, topic, message, answers)
        fixes = (
            self.problems.fix(label, {("answers", key): id_}) for id_, label in answers.items()
        )
        self.problems.warn(code, message, "", *fixes)
        return next(iter(answers))

    def has_quoted(self, words: str) -> bool:
        """Whether some question has already shown the user these words."""
        return any(words in comparable_text(each.message) for each in self.asked.values())


@dataclass(frozen=True)
class _Outcome(Generic[Result]):
    reading: Reading
    result: Result | ProblemsError
    totals: Totals | None


def settled(
    read: Callable[[Reading], Result],
    totals_of: Callable[[Result], Totals],
    options: TableOptions,
    problems: Problems,
    account: InputAccount | None = None,
) -> Result:
    """What `read` gives, unless a question that matters is still open. Fills in `account`."""

    def attempt(assumed: Mapping[str, str]) -> _Outcome[Result]:
        reading = Reading(options, problems.trial(), assumed)
        try:
            result = read(reading)
        except ProblemsError as failure:
            return _Outcome(reading, failure, None)
        return _Outcome(reading, result, totals_of(result))

    first = attempt({})
    account = account or InputAccount("")
    account.sheets += first.reading.account.sheets()
    account.totals |= first.totals or {}
    open_questions = 0
    for key, question in first.reading.asked.items():
        if options.answers.get(key) in question.answers:
            _tell_answer(key, question, options.answers[key], problems)
        elif open_questions < _MOST_AT_ONCE:
            taken, *others = question.answers
            totals = {taken: first.totals} | {each: attempt({key: each}).totals for each in others}
            if _differing(totals) or (first.totals is not None and not others):
                _put_question(key, question, totals, problems)
                open_questions += 1
    if open_questions:
        account.has_open_questions = True
        raise AlreadyReportedError
    for problem in first.reading.problems:
        problems.add(problem)
    if isinstance(first.result, ProblemsError):
        raise first.result
    _warn_of_sheets_spoilt_by_hand(account, options, problems)
    return first.result


def _warn_of_sheets_spoilt_by_hand(
    account: InputAccount, options: TableOptions, problems: Problems
) -> None:
    for sheet in account.sheets:
        layout = options.sheets.get(sheet.key)
        if (
            layout
            and layout.used
            and not sheet.is_used
            and (layout.turned is not None or layout.header_rows)
        ):
            message = tr(
                "Nothing is read from {sheet}, as it is now laid out by hand.", sheet=sheet.key
            )
            fix = problems.fix(tr("Undo my changes"), {("sheets", sheet.key): None})
            problems.warn("sheets_unread", message, "", fix)


def _differing(totals: Mapping[str, Totals | None]) -> list[str]:
    """The titles of the totals on which the answers disagree. A reading that fails has none."""
    readings = [each or {} for each in totals.values()]
    titles = dict.fromkeys(title for each in readings for title in each)
    return [
        title
        for title in titles
        if not all(
            title in each and math.isclose(each[title].value, readings[0][title].value)
            for each in readings
        )
    ]


def _put_question(
    key: str, question: _Question, totals: Mapping[str, Totals | None], problems: Problems
) -> None:
    first = next(iter(totals.values()))
    titles = (_differing(totals) or list(first or {}))[:_MOST_TOTALS]
    fixes = []
    for answer, label in question.answers.items():
        if (own := totals[answer]) is not None:
            figures = listed(_total_text(title, own.get(title)) for title in titles)
            label = tr("{answer} → {totals}", answer=label, totals=figures)
        fixes.append(problems.fix(label, {("answers", key): answer}))
    mend = question.mend or tr("Compare the totals with your source, and choose.")
    problems.error(question.code, question.message, mend, *fixes)


def _tell_answer(key: str, question: _Question, answer: str, problems: Problems) -> None:
    message = tr(
        "{question} Your answer: {answer}.",
        question=question.message,
        answer=question.answers[answer],
    )
    problems.info("answered", message, "", problems.fix(tr("Ask again"), {("answers", key): None}))


def _total_text(title: str, total: Total | None) -> str:
    """Such as: Pigs 28,300 head."""
    if total is None:
        return tr("{quantity} not counted", quantity=title)
    return f"{title} {figure_text(total.value)} {total.unit}".strip()
