"""What a method tells the reader of the results: its problems, and the values that it used."""

from dataclasses import dataclass, field

from engine.core.problems import Problems


@dataclass(frozen=True)
class UsedValue:
    """A coefficient that went into the results. The workbook and the report list them all."""

    quantity: str
    item: str  # the class, gauge or source that it is for
    value: float
    unit: str
    source: str


@dataclass(frozen=True)
class Notes:
    """Gathers problems and used values while the methods are set up."""

    problems: Problems = field(default_factory=Problems)
    used_values: list[UsedValue] = field(default_factory=list)
    # What each class was given, by map, code and lookup column. The window's forms show it.
    class_values: dict[tuple[str, str, str], float] = field(default_factory=dict)

    def used(self, quantity: str, item: str, value: float, unit: str, source: str) -> None:
        """Records a coefficient that goes into the results."""
        self.used_values.append(UsedValue(quantity, item, value, unit, source))
