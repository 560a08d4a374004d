"""Writes docs/methods.md from the declarations. A test fails while the page is out of date."""

import sys
from collections.abc import Container, Iterator
from pathlib import Path
from typing import Any

from pydantic import BaseModel

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from engine.catalogue import SLOTS  # noqa: E402
from engine.core.assets import all_coefficient_tables  # noqa: E402
from engine.core.methods import Method  # noqa: E402
from engine.core.settings import hint_of, range_of  # noqa: E402
from engine.core.settings_check import fields_of  # noqa: E402
from engine.decisions.measures import MEASURES, Placed  # noqa: E402
from engine.project import decision_schema, input_schema, schema  # noqa: E402
from engine.project.presets import presets  # noqa: E402

PAGE = ROOT / "docs/methods.md"
SECTIONS: dict[str, type[BaseModel]] = {
    "[erosion]": schema.Erosion,
    "[export]": schema.Export,
    "[export.sources.ID]": schema.Source,
    "[types]": schema.Types,
    "[[observations]]": schema.Observation,
    "[[scenarios]]": decision_schema.Scenario,
    "[plan]": decision_schema.Plan,
    "[uncertainty]": decision_schema.Uncertainty,
    "[uncertainty] ranges": decision_schema.Range,
    "[[calibration]]": decision_schema.Fit,
    "[comparison]": decision_schema.Comparison,
    "[grid]": schema.GridSettings,
    "[terrain]": schema.TerrainSettings,
    "[output]": schema.Output,
    "[zones] NAME": input_schema.ZoneLayer,
    "[inputs] dem": input_schema.DemInput,
    "[inputs] landuse, soil (which has no legend)": input_schema.LanduseInput,
    "[inputs] rain": input_schema.RainInput,
    "[inputs] ndvi": input_schema.NdviInput,
    "[inputs] statistics": input_schema.StatisticsInput,
    "[inputs] boundary": input_schema.PolygonInput,
    "[inputs] soil_tn, soil_tp, sand, silt, clay, carbon": input_schema.ContentInput,
}


def written(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(
            f"{key} {written(item)}" if not isinstance(item, dict) else f"{key} ({written(item)})"
            for key, item in value.items()
        )
    if isinstance(value, list):
        return f"[{', '.join(map(written, value))}]"
    return (
        str(value).lower()
        if isinstance(value, bool)
        else f"{value:.10g}"
        if isinstance(value, float)
        else str(value)
    )


def settings_table(model: type[BaseModel], without: Container[str] = ()) -> Iterator[str]:
    fields = {
        name: field
        for name, field in fields_of(model).items()
        if field.title and name not in without
    }
    if fields:
        yield from ("", "| Key | Meaning | Unit | Allowed | Default |", "|---|---|---|---|---|")
    for name, field in fields.items():
        hint = hint_of(field)
        allowed = ", ".join(f"`{option}`" for option in hint.options or ()) or range_of(field)
        default = (
            "required"
            if field.is_required()
            else ""
            if field.default in (None, [], {})
            else written(field.default)
        )
        mark = " (unchecked)" * hint.unchecked
        yield f"| `{name}` | {field.title} | {hint.unit} | {allowed} | {default}{mark} |"


def described(method: type[Method], without: Container[str] = ()) -> Iterator[str]:
    about = method.about
    yield from ("", f"### `{about.id}`: {about.name}")
    remarks = (
        about.symbols,
        about.source and f"Source: {about.source}.",
        about.needs and f"Needs: {', '.join(about.needs)}.",
        about.unchecked and f"**Unchecked:** {about.unchecked}.",
    )
    for paragraph in (
        about.formula and f"`{about.formula}`",
        " ".join(str(remark) for remark in remarks if remark),
    ):
        yield from ("", paragraph) if paragraph else ()
    yield from settings_table(method, without)


def measures() -> Iterator[str]:
    yield from ("", "## Measures: `kind`", "", "Every kind but `rain` takes these keys.")
    yield from settings_table(Placed)
    for kind in MEASURES.values():
        yield from described(kind, fields_of(Placed))


def methods() -> Iterator[str]:
    for slot in SLOTS:
        yield from (
            "",
            f"## {slot.title}: `{slot.subject}`" + f", in {slot.unit}" * bool(slot.unit),
        )
        is_factor = slot.key[0] == "erosion"
        for method in slot.methods[: -3 if is_factor and slot is not SLOTS[0] else None]:
            yield from described(method)


def page() -> str:
    lines = [
        "# Methods and settings",
        "",
        "Written by `build_scripts/make_methods_page.py` from the declarations in the code.",
        "The first method of each step is its default. Every factor also takes `constant`, "
        "`raster` and",
        "`statistics`, as shown for R. *Unchecked* marks a value that no source at hand "
        "confirms. No",
        "standard was at hand in its own text, so conformity to none is claimed.",
        "[rules.md](rules.md) says how the steps are put together.",
        "",
        "## Presets",
        "",
        "| `preset` | Source | Fills in |",
        "|---|---|---|",
        *(
            f"| `{name}` | {preset.source} | {written(preset.settings)} |"
            for name, preset in presets().items()
        ),
        *methods(),
        *measures(),
        "",
        "## Other settings",
    ]
    for title, model in SECTIONS.items():
        lines += ["", f"### {title}", *settings_table(model)]
    lines += [
        "",
        "## Coefficients that ship",
        "",
        "| Table | Unit | Source | Values |",
        "|---|---|---|---|",
    ]
    for (study, _), table in all_coefficient_tables().items():
        values = (
            written(table.values)
            if len(table.values) < 20
            else f"{len(table.values)} values, in `assets/coefficients/{study}.toml`"
        )
        lines.append(
            f"| {table.title} | {table.unit} | {table.source}{' (unchecked)' * table.unchecked} | {values} |"
        )
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
