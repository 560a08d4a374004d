"""Writes docs/methods.md from the declarations. A test fails while the page is out of date."""

import sys
from collections.abc import Container, Iterator
from pathlib import Path

from pydantic import BaseModel

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from engine.catalogue import SLOTS  # noqa: E402
from engine.core.assets import all_coefficient_tables  # noqa: E402
from engine.core.methods import Method  # noqa: E402
from engine.core.settings import hint_of, range_of  # noqa: E402
from engine.core.settings_check import fields_of  # noqa: E402
from engine.decisions.measures import MEASURES, SpatialMeasure  # noqa: E402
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
    "[inputs] boundary, rivers": input_schema.PolygonInput,
    "[inputs] soil_tn, soil_tp, sand, silt, clay": input_schema.ContentInput,
    "[inputs] carbon": input_schema.CarbonInput,
}


def written(value: object) -> str:
    """A default or a coefficient, as the page shows it."""
    if isinstance(value, dict):
        return ", ".join(
            f"{key} ({written(item)})" if isinstance(item, dict) else f"{key} {written(item)}"
            for key, item in value.items()
        )
    if isinstance(value, list):
        return f"[{', '.join(map(written, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def settings_table(model: type[BaseModel], without: Container[str] = ()) -> Iterator[str]:
    """The lines of a table of the settings that have a title."""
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
        default = "" if field.default in (None, [], {}) else written(field.default)
        if field.is_required():
            default = "required"
        if hint.unchecked:
            default += " (unchecked)"
        yield f"| `{name}` | {field.title} | {hint.unit} | {allowed} | {default} |"


def described(method: type[Method], without: Container[str] = ()) -> Iterator[str]:
    """The lines on one method: its formula, its source and its parameters."""
    about = method.about
    yield from ("", f"### `{about.id}`: {about.name}")
    if about.formula:
        yield from ("", f"`{about.formula}`")
    remarks = [about.symbols] if about.symbols else []
    if about.source:
        remarks.append(f"Source: {about.source}.")
    if about.needs:
        remarks.append(f"Needs: {', '.join(about.needs)}.")
    if about.unchecked:
        remarks.append(f"**Unchecked:** {about.unchecked}.")
    if remarks:
        yield from ("", " ".join(remarks))
    yield from settings_table(method, without)


def measures() -> Iterator[str]:
    yield from ("", "## Measures: `kind`", "", "Every kind but `rain` takes these keys.")
    yield from settings_table(SpatialMeasure)
    for kind in MEASURES.values():
        yield from described(kind, fields_of(SpatialMeasure))


def methods() -> Iterator[str]:
    for slot in SLOTS:
        unit = f", in {slot.unit}" if slot.unit else ""
        yield from ("", f"## {slot.title}: `{slot.subject}`{unit}")
        # Every factor ends with the same three methods, which are shown only for the first.
        repeats_common_methods = slot.key[0] == "erosion" and slot is not SLOTS[0]
        for method in slot.methods[:-3] if repeats_common_methods else slot.methods:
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
        source = f"{table.source} (unchecked)" if table.unchecked else table.source
        lines.append(f"| {table.title} | {table.unit} | {source} | {values} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
