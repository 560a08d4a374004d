"""Names for what a TOML file holds before it has been checked against a declaration."""

from typing import Any

# A file written by hand can hold anything under any key, so nothing narrower would be true.
TomlValue = Any
TomlTable = dict[str, TomlValue]
