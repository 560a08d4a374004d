"""How the figures were obtained: the inputs, methods, coefficients and notices of a run."""

from pydantic import Field

from engine.core.problems import Level, Problem
from engine.summary.base import Number, SummaryPart, absent_if_none


class InputRecord(SummaryPart):
    """One input of the project, as the report lists it."""

    title: str = Field(description="What the input is.")
    files: str = Field(description="The names of its first few files, as one text.")
    about: str = Field(description="Its coverage, or its gauges and years, in words. May be empty.")


class ReadingRecord(SummaryPart):
    """A sheet, or some columns or rows of an input table, with what they were taken for."""

    input: str = Field(description="The title of the input.")
    file: str = Field(description="The file's name.")
    sheet: str = Field(description="The sheet's name. Empty unless the file is a workbook.")
    place: str = Field(description="Where on the sheet, such as `B3:B14`.")
    content: str = Field(description="The headers, or the names of the rows.")
    is_used: bool = Field(description="Whether it goes into the results.")
    use: str = Field(description="What it is read as, or why it is not used.")
    unit: str = Field(description="The unit that it is read in. May be empty.")
    total: float | None = Field(
        description="The sum of the rows that count, in that unit. Null for what does not add up.",
    )


class SourceRecord(SummaryPart):
    """What a source of export load is."""

    name: str = Field(description="The source's name.")
    group: str = Field(description="Its group: `farmland`, `livestock`, `people` or `other`.")
    unit: str = Field(description="The unit of its `quantity`, such as `hm2` or `head`.")


class ParameterRecord(SummaryPart):
    """One setting that was used."""

    title: str = Field(description="The setting's title.")
    value: Number | str = Field(
        description="Its value: a number for a real-valued setting, and otherwise text."
    )
    unit: str = Field(description="Its unit. May be empty.")
    unchecked: bool = Field(
        description="Whether its default comes from general knowledge and not from a source."
    )


class MethodRecord(SummaryPart):
    """A method that was used, or a section of the project that holds settings but no method."""

    key: str = Field(description="Its dotted key in the project file, such as `erosion.r`.")
    title: str = Field(description="The title of the step or section.")
    id: str | None = absent_if_none("The method's id. Absent for a section.")
    name: str | None = absent_if_none("The method's name. Absent for a section.")
    formula: str | None = absent_if_none("Its formula, if it has one. Absent for a section.")
    symbols: str | None = absent_if_none("What the formula's letters mean. Absent for a section.")
    source: str | None = absent_if_none("Where it is published. Absent for a section.")
    parameters: list[ParameterRecord] = Field(description="Its settings that have a value.")


class CoefficientRecord(SummaryPart):
    """One coefficient that went into the results."""

    quantity: str = Field(description="The title of the coefficient.")
    item: str = Field(description="The class, source or gauge that it is for.")
    value: Number = Field(description="Its value.")
    unit: str = Field(description="Its unit. May be empty.")
    source: str = Field(description="Where the value comes from.")


class ExportRecord(SummaryPart):
    """What is needed to explain the export load of one cell."""

    layer: str | None = Field(
        description="The zone layer that holds `alpha` and `beta`. Null without zones."
    )
    class_coefficients: dict[str, list[Number | None]] = Field(
        description="By pollutant, the export coefficient of each class of the land-use raster, "
        "in kg/(hm²·a). An item is null if its class is not counted."
    )


class Notice(SummaryPart):
    """A warning or a note that goes with the results."""

    level: Level = Field(description="How serious it is. An `error` stops a run, so none is here.")
    code: str = Field(description="Its kind, which is the same in every language.")
    message: str = Field(description="What was found.")
    mend: str = Field(description="What to do about it. May be empty.")
    subject: str = Field(description="The dotted project key that it concerns. May be empty.")

    @classmethod
    def of(cls, problem: Problem) -> "Notice":
        """A problem as it is stored, which is without its fixes."""
        return cls(
            level=problem.level,
            code=problem.code,
            message=problem.message,
            mend=problem.mend,
            subject=problem.subject,
        )

    def as_problem(self) -> Problem:
        """The notice in the form in which problems are printed and shown."""
        return Problem(self.level, self.code, self.message, subject=self.subject, mend=self.mend)
