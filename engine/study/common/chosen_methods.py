"""The method that the project chooses for each step of its models."""

from typing import TypeVar

from engine.core.methods import Method, Slot
from engine.project.project import Project
from engine.study.common.workspace import Workspace

M = TypeVar("M", bound=Method)


class ChosenMethods:
    """Reads each choice once, and remembers which were asked for: the report lists those."""

    def __init__(self, project: Project, workspace: Workspace) -> None:
        self._project, self._workspace = project, workspace
        self.in_use: dict[Slot[Method], Method] = {}

    def of(self, slot: Slot[M]) -> M:
        method = self._workspace.files.once(
            slot.subject, "method", lambda: self._project.choose(slot, self._workspace.problems)
        )
        self.in_use[slot] = method
        return method
