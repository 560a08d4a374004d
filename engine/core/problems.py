"""Problems are values: gathered before a run, and shown alike by window, command line and report."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Literal, NoReturn

from engine.core.i18n import tr
from engine.core.toml_types import TomlValue

Level = Literal["error", "warning", "info"]
Key = tuple[str | int, ...]  # the path to a value in the project file, such as ("grid", "crs")


@dataclass(frozen=True)
class Fix:
    """A change to the project that mends a problem. A value of None removes the key."""

    label: str
    changes: Mapping[Key, TomlValue]


@dataclass(frozen=True)
class Problem:
    """A message for the user. An `error` stops the run; the other levels go with the results."""

    level: Level
    code: str
    message: str
    subject: str = ""  # the dotted project key concerned
    mend: str = ""  # what the user can do about it
    fixes: tuple[Fix, ...] = field(default=(), compare=False)

    def __str__(self) -> str:
        return f"{self.message} {self.mend}".strip()


class ProblemsError(Exception):
    """The project cannot be run. `problems` holds every reason."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(str(problem) for problem in self.problems)

    def __reduce__(self) -> tuple[type[ProblemsError], tuple[list[Problem]]]:
        """Lets the error be passed between processes, whatever a subclass's arguments are."""
        return ProblemsError, (self.problems,)


class InputError(ProblemsError):
    """A single error in the project or its files, raised where it is found."""

    def __init__(self, code: str, message: str, mend: str = "", *fixes: Fix) -> None:
        super().__init__([Problem("error", code, message, "", mend, fixes)])


class MissingInputError(InputError):
    """The project lacks the input `name`. `user` is the title of the method that needs it."""

    def __init__(self, name: str, title: str, user: str = "", *fixes: Fix) -> None:
        self.name = name
        if user:
            message = tr(
                "{user} needs an input that the project lacks: {input}.", user=user, input=title
            )
        else:
            message = tr("The project lacks an input: {input}.", input=title)
        mend = tr("Add it, or choose another method.") if user else tr("Add it to the inputs.")
        super().__init__("missing_input", message, mend, *fixes)

    def raise_now(self) -> NoReturn:
        raise self


class AlreadyReportedError(ProblemsError):
    """Something needed has failed before. Raised so that one cause gives one message."""

    def __init__(self) -> None:
        super().__init__([])


def _with_heading(problem: Problem, heading: str) -> Problem:
    if not heading:
        return problem
    message = tr("{heading}: {message}", heading=heading, message=problem.message)
    return replace(problem, message=message)


class Problems:
    """Gathers problems, each under the project key being worked on."""

    def __init__(self) -> None:
        self._found: list[Problem] = []
        self._subject = self._heading = ""

    def __iter__(self) -> Iterator[Problem]:
        rank = {"error": 0, "warning": 1, "info": 2}
        return iter(sorted(self._found, key=lambda problem: rank[problem.level]))

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self._found if problem.level == "error"]

    def add(self, problem: Problem) -> None:
        """Adds a problem, unless one with the same words is there already."""
        with_heading = _with_heading(problem, self._heading)
        known = {str(found) for found in self._found}
        if str(problem) not in known and str(with_heading) not in known:
            self._found.append(replace(with_heading, subject=problem.subject or self._subject))

    def trial(self) -> Problems:
        """An empty list under the same project key, for work whose problems may be thrown away."""
        other = Problems()
        other._subject = self._subject
        return other

    def withdraw(self, code: str) -> None:
        """Takes back the current subject's problems of this code, before they are worked out anew."""
        self._found = [
            each for each in self._found if (each.code, each.subject) != (code, self._subject)
        ]

    def clear(self) -> None:
        self._found = []

    def error(self, code: str, message: str, mend: str = "", *fixes: Fix) -> None:
        self.add(Problem("error", code, message, "", mend, fixes))

    def warn(self, code: str, message: str, mend: str = "", *fixes: Fix) -> None:
        self.add(Problem("warning", code, message, "", mend, fixes))

    def info(self, code: str, message: str, mend: str = "", *fixes: Fix) -> None:
        self.add(Problem("info", code, message, "", mend, fixes))

    def fix(self, label: str, changes: Mapping[Key, TomlValue]) -> Fix:
        """A fix whose keys lie under the current subject."""
        root = tuple(self._subject.split(".", 1)) if self._subject else ()
        return Fix(label, {root + key: value for key, value in changes.items()})

    @contextmanager
    def catching(self, subject: str) -> Iterator[None]:
        """Files problems found inside under `subject`. An error ends the block, but is not raised."""
        with self.under_key(subject):
            try:
                yield
            except ProblemsError as failure:
                for problem in failure.problems:
                    self.add(problem)

    @contextmanager
    def under_key(self, subject: str) -> Iterator[None]:
        """Files problems found inside under `subject`, and lets an error be raised."""
        outer = self._subject
        self._subject = subject
        try:
            yield
        finally:
            self._subject = outer

    @contextmanager
    def with_heading(self, heading: str) -> Iterator[None]:
        """Puts a heading, such as a scenario's name, before each message added or raised inside."""
        outer = self._heading
        self._heading = heading
        try:
            yield
        except ProblemsError as failure:
            raise ProblemsError(
                _with_heading(each, heading) for each in failure.problems
            ) from failure
        finally:
            self._heading = outer

    @contextmanager
    def as_warning(self, code: str) -> Iterator[None]:
        """An error of this code ends the work inside, but becomes a warning."""
        try:
            yield
        except ProblemsError as failure:
            if not failure.problems or any(each.code != code for each in failure.problems):
                raise
            for problem in failure.problems:
                self.add(replace(problem, level="warning"))

    @contextmanager
    def discarding(self) -> Iterator[None]:
        """Forgets what is added inside. An error that is raised still gets out."""
        found = list(self._found)
        try:
            yield
        finally:
            self._found = found

    def stop_on_errors(self) -> None:
        """Raises with all the problems if any of them is an error."""
        if self.errors:
            raise ProblemsError(self)
