"""Whether an input is given and in order, as the Project and Input layers tabs show it.

An input is named by its subject, such as "inputs.dem" or "zones.townships".
"""

from gui.session import Session
from gui.theme import ABSENT, GOOD, LEVEL_COLOURS


def input_key(subject: str) -> tuple[str, str]:
    """The input's key in the project. A zone layer's own name may contain a dot."""
    section, name = subject.split(".", 1)
    return section, name


def status_colour(session: Session, subject: str, is_needed: bool) -> str:
    """Red for an error or a missing input, amber for a warning, green for ready, grey for unused."""
    if not session.get(input_key(subject)):
        return LEVEL_COLOURS["error"] if is_needed else ABSENT
    levels = {problem.level for problem in session.review.problems if problem.subject == subject}
    for level in ("error", "warning"):
        if level in levels:
            return LEVEL_COLOURS[level]
    return GOOD
