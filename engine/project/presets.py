"""A preset only fills in defaults; whatever the project states wins."""

from dataclasses import dataclass

from engine.core.assets import read_asset
from engine.core.toml_types import TomlTable


@dataclass(frozen=True)
class Preset:
    """A published chain of methods, as defaults for a project."""

    title: str
    description: str
    needs: str
    source: str
    settings: TomlTable


def presets() -> dict[str, Preset]:
    """The shipped presets, by name."""
    return {name: Preset(**values) for name, values in read_asset("presets.toml").items()}


def preset_settings(name: object) -> TomlTable:
    """The defaults of the preset of that name; empty if there is no such preset."""
    known = presets()
    return known[name].settings if isinstance(name, str) and name in known else {}


def with_defaults(stated: TomlTable, defaults: TomlTable) -> TomlTable:
    """The stated values, with defaults wherever they lack a key.

    Choices of method are left alone, since only their declarations can tell how two of them merge.
    """
    merged = dict(stated)
    for key, default in defaults.items():
        if not isinstance(default, dict):
            merged.setdefault(key, default)
        elif "method" not in default and isinstance(merged.get(key, {}), dict):
            merged[key] = with_defaults(merged.get(key, {}), default)
    return merged
