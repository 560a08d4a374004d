"""A preset only fills in defaults; whatever the project states wins."""

from dataclasses import dataclass
from typing import Any

from engine.core.assets import read_asset


@dataclass(frozen=True)
class Preset:
    title: str
    description: str
    needs: str
    source: str
    settings: dict[str, Any]


def presets() -> dict[str, Preset]:
    return {name: Preset(**values) for name, values in read_asset("presets.toml").items()}


def preset_settings(name: object) -> dict[str, Any]:
    known = presets()
    return known[name].settings if isinstance(name, str) and name in known else {}


def with_defaults(stated: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    """Method choices are left out: only their declarations can tell how two of them merge."""
    merged = dict(stated)
    for key, default in defaults.items():
        if not isinstance(default, dict):
            merged.setdefault(key, default)
        elif "method" not in default and isinstance(merged.get(key, {}), dict):
            merged[key] = with_defaults(merged.get(key, {}), default)
    return merged
