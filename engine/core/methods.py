"""A method is declared once, as a class: its id, name, formula, source and parameters."""

from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

from engine.core.settings import Settings


@dataclass(frozen=True)
class About:
    """What the forms, the report and the reference say of a method."""

    id: str  # as the project file names it
    name: str
    formula: str = ""
    source: str = ""
    needs: tuple[str, ...] = ()  # the files that the user is asked for, by their keys in [inputs]
    unchecked: str = ""  # what in the method no source at hand confirms
    symbols: str = ""  # what the formula's letters stand for


class Method(Settings):
    """One way of working out a step of a model. Its fields are its parameters."""

    about: ClassVar[About]


M_co = TypeVar("M_co", bound=Method, covariant=True)


@dataclass(frozen=True)
class Slot(Generic[M_co]):
    """A step of a model, such as the factor R, with the methods to choose from for it."""

    key: tuple[str, str]  # in the project file, such as ("erosion", "r")
    title: str
    methods: tuple[type[M_co], ...]  # the first is the default
    unit: str = ""
    without_rasters: str = ""  # the id of the default in a project that is only a table

    @property
    def subject(self) -> str:
        """The dotted key, under which its problems are reported."""
        return ".".join(self.key)

    def method(self, method_id: object) -> type[M_co] | None:
        return next((method for method in self.methods if method.about.id == method_id), None)
