"""Writes docs/summary.md from the summary's model. A test fails while the page is out of date."""

import inspect
import sys
from pathlib import Path
from types import NoneType, UnionType
from typing import Literal, Union, get_args, get_origin

from pydantic import JsonValue
from pydantic.fields import FieldInfo

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from engine.core import quantity_keys  # noqa: E402
from engine.core.i18n import using_language  # noqa: E402
from engine.core.quantity_keys import describe, intensity_key, is_load, share_key  # noqa: E402
from engine.summary import Quantities, Summary  # noqa: E402
from engine.summary.base import SummaryPart  # noqa: E402
from engine.summary.quantities import QuantityKey  # noqa: E402

PAGE = ROOT / "docs/summary.md"
SIMPLE_TYPES: dict[object, str] = {
    str: "text",
    int: "whole number",
    float: "number",
    bool: "true or false",
    NoneType: "null",
    JsonValue: "any value",
}
POLLUTANT_LOADS = {
    "adsorbed_tn_t": "The load that sediment carries.",
    "export_tn_t": "The load by the export coefficient method.",
    "river_tn_t": "The part of the export load that enters rivers.",
    "combined_tn_t": "Export plus adsorbed load, where export coefficients are of dissolved load only.",
    "equivalent_tn_m3": "The export load divided by the limit of the zone's water class.",
}
INTRODUCTION = """\
# summary.json

Every results folder holds this file, in UTF-8, and `engine.run` returns its content.
`build_scripts/make_summary_page.py` writes this page from the model in `engine/summary`; each
heading is the name of a class there.

- A later release of the same `format` may add keys, and never changes one. Skip those you do not know.
- A figure that was not computed is absent or null; 0 always means zero.
- Titles, names of methods and messages are in the run's `language`. Ids and the keys on this page
  are the same in every language.
- A *load key* is the key of a load among the [quantities](#quantities), such as `soil_loss_t`.
- A *map* is a JSON object whose keys depend on the project, such as the names of its zones.

```python
summary = engine.run("project.qyproj", "results")
summary["totals"]["soil_loss_t"]
summary["zones"]["townships"]["城关镇"].get("export_tn_t")
```"""


def page() -> str:
    top, *nested = parts_within(Summary)
    with using_language("en"):
        lines = [INTRODUCTION, *part_section(top), *quantities_section()]
    for part in nested:
        lines += part_section(part)
    return "\n".join(lines) + "\n"


def parts_within(annotation: object) -> list[type[SummaryPart]]:
    """Every class of the model that a type is or holds, each once, in the order of their keys."""
    parts = []
    inner = list(get_args(annotation))
    if isinstance(annotation, type) and issubclass(annotation, SummaryPart):
        parts.append(annotation)
        inner = [field.annotation for field in annotation.model_fields.values()]
    for held in inner:
        parts += parts_within(held)
    return list(dict.fromkeys(parts))


def part_section(part: type[SummaryPart]) -> list[str]:
    lines = ["", f"## {part.__name__}", "", first_line(part), ""]
    lines += ["| Key | Type | Meaning |", "|---|---|---|"]
    for key, field in part.model_fields.items():
        lines.append(f"| `{key}` | {field_type(field)} | {field.description} |")
    return lines


def first_line(documented: type) -> str:
    return (inspect.getdoc(documented) or "").splitlines()[0]


def field_type(field: FieldInfo) -> str:
    """The field's type in words, and whether its key may be absent."""
    words = type_in_words(field.annotation)
    if field.exclude_if:  # None is then written as no key, and never as null
        words = words.removesuffix(" or null")
    return words if field.is_required() else f"{words}; may be absent"


def type_in_words(annotation: object) -> str:
    """A Python type as the JSON that it is written as, such as: list of text."""
    if annotation in SIMPLE_TYPES:
        return SIMPLE_TYPES[annotation]
    if isinstance(annotation, type):
        return f"[{annotation.__name__}](#{annotation.__name__.lower()})"
    container = get_origin(annotation)
    held = get_args(annotation)
    if container is Literal:
        return " or ".join(f"`{value}`" for value in held)
    if container in (Union, UnionType):
        options = [option for option in held if not (option is int and float in held)]
        return " or ".join(type_in_words(option) for option in options)
    if container is dict:
        return f"map of {type_in_words(held[1])}"
    if container is list or held[-1] is Ellipsis:
        item = type_in_words(held[0])
        return (
            f"list of ({item})"
            if " or " in item and get_origin(held[0]) is UnionType
            else f"list of {item}"
        )
    first, second = held
    return f"pair [{type_in_words(first)}, {type_in_words(second)}]"


def quantities_section() -> list[str]:
    header = ["| Key | Unit | Meaning |", "|---|---|---|"]
    lines = ["", "## Quantities", "", first_line(Quantities), "", *header]
    for key, declared in vars(Quantities).items():
        if isinstance(declared, QuantityKey):
            lines.append(quantity_row(key, declared.description))
    lines += ["", "Each pollutant has these keys, with its id in place of `tn`.", "", *header]
    for key, meaning in POLLUTANT_LOADS.items():
        lines.append(quantity_row(key, meaning))
        if is_load(key):
            lines.append(quantity_row(intensity_key(key), f"`{key}` per assessed area."))
            lines.append(quantity_row(share_key(key), f"The share of the study area's `{key}`."))
    lines += ["", "A zone layer may have these rows beside its zones, in every language.", ""]
    lines += ["| Name | Holds |", "|---|---|"]
    for name in (quantity_keys.NO_ZONE, quantity_keys.NO_LAND_DATA, quantity_keys.NON_LAND_SOURCES):
        lines.append(f"| `{name}` | {quantity_keys.row_title(name)} |")
    return lines


def quantity_row(key: str, meaning: str) -> str:
    return f"| `{key}` | {describe(key).unit} | {meaning} |"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
