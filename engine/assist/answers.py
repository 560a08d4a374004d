"""What the window gets back from the engine. Light to import, so that receiving never stalls it."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from engine.core.i18n import tr
from engine.core.problems import Problem
from engine.core.table_account import InputAccount
from engine.core.toml_types import TomlTable
from engine.core.vocabulary import LAND_CLASSES

if TYPE_CHECKING:
    from engine.core.arrays import Array

PREVIEW_ROWS = 50


@dataclass(frozen=True)
class ClassRow:
    """A land-use or soil code that occurs in the study area."""

    code: str
    area_km2: float
    values: dict[
        str, float | str | None
    ]  # by column id, as the table, the legend or a study gives them


@dataclass
class CheckResult:
    """A project's problems, and what its forms need to know of its data."""

    problems: list[Problem] = field(default_factory=list)
    classes: dict[str, list[ClassRow]] = field(default_factory=dict)  # of landuse and of soil
    zones: dict[str, list[str]] = field(default_factory=dict)
    main_layer: str | None = None
    water_classes: dict[str, str] = field(default_factory=dict)  # as the statistics give them
    sources: dict[str, str] = field(default_factory=dict)  # with their names
    pollutants: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class ColumnMapping:
    """A quantity that a table may give, and the column that it is read from."""

    id: str
    title: str
    header: str
    unit: str
    units: tuple[str, ...]
    adds_up: bool = False


@dataclass
class Preview:
    """What the window shows of one input. Parts that do not apply stay empty."""

    facts: list[tuple[str, str]] = field(default_factory=list)
    picture: Array | None = None  # RGBA
    bounds: tuple[float, float, float, float] | None = None
    outlines: Array | None = None  # x and y, with NaN between lines
    points: list[tuple[float, float, str]] = field(default_factory=list)
    fields: list[str] = field(default_factory=list)  # of polygons
    headers: list[str] = field(default_factory=list)  # of their attribute table
    rows: list[list[str]] = field(default_factory=list)
    account: InputAccount | None = None  # of its tables
    mapping: list[ColumnMapping] = field(default_factory=list)
    codes: list[ClassRow] = field(default_factory=list)  # of a class map
    stations: Preview | None = None  # of the rain's table of gauge positions


@dataclass(frozen=True)
class MapCode:
    """A code of a dropped map, with the land class that each offered legend gives it."""

    code: str
    name: str  # the map's own
    area_km2: float
    land_classes: dict[str, str | None]

    def meaning(self, legend: str) -> str:
        land_class = self.land_classes.get(legend)
        return tr(LAND_CLASSES[land_class]) if land_class else tr("unknown")


@dataclass
class Question:
    """The one thing to confirm about a file in a role. The first answer is proposed."""

    key: str
    title: str
    answers: dict[str, str]
    is_guess: bool = False  # then it is used only if the user confirms it
    codes: list[MapCode] = field(default_factory=list)


def best_first(best: object, answers: dict[str, str]) -> dict[str, str]:
    return dict(sorted(answers.items(), key=lambda answer: answer[0] != best))


@dataclass
class Proposal:
    """The role that a dropped file seems to have, and the others that it could have."""

    path: Path
    role: str  # empty where nothing fits
    roles: tuple[str, ...]
    found: str = ""  # what was read, in a few words
    settings: TomlTable = field(default_factory=dict)
    questions: dict[str, Question] = field(default_factory=dict)  # by role
    doubt: str = ""  # why the user has to choose its role
    more_paths: list[Path] = field(default_factory=list)  # the rest of its series
