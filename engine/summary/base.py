"""What every part of the summary has in common."""

from typing import Any, TypeAlias

from pydantic import BaseModel, ConfigDict, Field

# A value that is passed on from a table or a setting: a whole number is stored as one.
Number: TypeAlias = float | int


class SummaryPart(BaseModel):
    """A JSON object of summary.json. Each field is one key, and they are written in this order."""

    model_config = ConfigDict(
        extra="forbid",  # catches a misspelt field; `Summary.from_json_dict` skips unknown keys
        defer_build=True,
        ser_json_inf_nan="constants",  # a NaN must not pass for a null
    )


def absent_if_none(description: str) -> Any:
    """Declares a field whose key is left out of summary.json while its value is None."""
    return Field(default=None, description=description, exclude_if=_is_none)


def _is_none(value: object) -> bool:
    return value is None
