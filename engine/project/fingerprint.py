"""Tells whether results still belong to a project."""

import hashlib
import json

from engine.core.toml_types import TomlTable, TomlValue


def _normalised(value: TomlValue, is_top_level: bool = False) -> TomlValue:
    """The value without the empty tables that an undone edit leaves, and with 122 as 122.0."""
    if isinstance(value, dict):
        table = {key: _normalised(item) for key, item in value.items()}
        if is_top_level:  # where even an empty section turns a model on
            return table
        return {key: item for key, item in table.items() if item != {}}
    if isinstance(value, list):
        return [_normalised(item) for item in value]
    if type(value) is int and abs(value) < 2**53:
        return float(value)
    return value


def fingerprint(values: TomlTable) -> str:
    """A short hash of what the project says, whatever its layout and comments."""
    text = json.dumps(_normalised(values, is_top_level=True), sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:16]
