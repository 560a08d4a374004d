"""The data that ships with the product."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from engine.core.toml_types import TomlTable

ASSETS = Path(__file__).resolve().parents[2] / "assets"
FONT = ASSETS / "fonts/NotoSansSC-Regular.ttf"


@cache
def read_asset(name: str) -> TomlTable:
    """A TOML asset. The result is shared: do not change it."""
    return tomllib.loads((ASSETS / name).read_text("utf-8"))


@dataclass(frozen=True)
class CoefficientTable:
    """A table of coefficients from a published study. `unchecked`: no source at hand confirms it."""

    title: str
    unit: str
    source: str
    values: TomlTable
    unchecked: bool = False


def coefficient_table(study: str, name: str) -> CoefficientTable:
    """The table of that name in assets/coefficients/STUDY.toml."""
    return CoefficientTable(**read_asset(f"coefficients/{study}.toml")[name])


def all_coefficient_tables() -> dict[tuple[str, str], CoefficientTable]:
    """Every shipped table, by study and name."""
    studies = sorted(path.stem for path in (ASSETS / "coefficients").glob("*.toml"))
    return {
        (study, name): coefficient_table(study, name)
        for study in studies
        for name in read_asset(f"coefficients/{study}.toml")
    }
