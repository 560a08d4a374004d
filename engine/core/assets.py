"""The data that ships with the product."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

ASSETS = Path(__file__).resolve().parents[2] / "assets"
FONT = ASSETS / "fonts/NotoSansSC-Regular.ttf"


@cache
def read_asset(name: str) -> dict[str, Any]:
    """A TOML asset. The result is shared: do not change it."""
    return tomllib.loads((ASSETS / name).read_text("utf-8"))


@dataclass(frozen=True)
class CoefficientTable:
    title: str
    unit: str
    source: str
    values: dict[str, Any]
    unchecked: bool = False


def coefficient_table(study: str, name: str) -> CoefficientTable:
    return CoefficientTable(**read_asset(f"coefficients/{study}.toml")[name])


def all_coefficient_tables() -> dict[tuple[str, str], CoefficientTable]:
    studies = sorted(path.stem for path in (ASSETS / "coefficients").glob("*.toml"))
    return {
        (study, name): coefficient_table(study, name)
        for study in studies
        for name in read_asset(f"coefficients/{study}.toml")
    }
