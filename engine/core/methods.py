"""A method is declared once, as a class: its id, name, formula, source and parameters."""

from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

from engine.core.settings import Settings


@dataclass(frozen=True)
class About:
    id: str
    name: str
    formula: str = ""
    source: str = ""
    needs: tuple[str, ...] = ()  # keys under [inputs]
    unchecked: str = ""  # what in the method no source at hand confirms
    symbols: str = ""  # what the formula's letters stand for


class Method(Settings):
    """Its fields are its parameters."""

    about: ClassVar[About]


M_co = TypeVar("M_co", bound=Method, covariant=True)


@dataclass(frozen=True)
class Slot(Generic[M_co]):
    """A step of a model that any one of several methods can fill. The first is the default."""

    key: tuple[str, str]
    title: str
    methods: tuple[type[M_co], ...]
    unit: str = ""
    without_rasters: str = ""  # the default in a project that is only a table

    @property
    def subject(self) -> str:
        return ".".join(self.key)

    def method(self, method_id: object) -> type[M_co] | None:
        return next((method for method in self.methods if method.about.id == method_id), None)
