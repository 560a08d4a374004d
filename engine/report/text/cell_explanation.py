"""Why one grid cell has its values: its inputs, each factor, and the arithmetic to each load.

Throughout, `values` holds each raster's value in the cell, by the raster's name, and `zones` holds
the zone in which the cell lies, by zone layer.
"""

import math
from dataclasses import dataclass

from engine.core.i18n import tr
from engine.core.quantity_keys import FACTOR_TITLES, FACTOR_UNITS, describe, intensity_key
from engine.core.vocabulary import pollutant_name
from engine.report.text.numbers import format_number
from engine.summary import ExportRecord, Quantities, RasterRecord, Summary

Line = tuple[str, str]  # a label, and its value as text

_FACTORS = ("r", "k", "ls", "c", "p")
_INPUT_RASTERS = ("landuse", "soil", "dem", "slope", "ndvi")


@dataclass(frozen=True)
class Step:
    """One stage of the calculation in a cell, such as soil loss or sediment."""

    title: str
    lines: list[Line]


def explain_cell(summary: Summary, values: dict[str, float], zones: dict[str, str]) -> list[Step]:
    """The steps from the cell's inputs to each of its loads."""
    steps = [_inputs_step(summary, values, zones)]
    if not any(summary.rasters[name].load for name in values):
        reason = tr("The cell lies outside the study area, or an input has no data here.")
        steps.append(Step(tr("Not assessed"), [(tr("Reason"), reason)]))
        return steps
    if "soil_loss" in values:
        steps.append(_soil_loss_step(summary, values))
    if "sediment" in values:
        steps.append(_sediment_step(values))
    for name in values:
        if name.startswith("adsorbed_"):
            steps.append(_adsorbed_step(values, name.removeprefix("adsorbed_")))
    for name in values:
        if name.startswith("export_"):
            steps.append(_export_step(summary, values, zones, name.removeprefix("export_")))
    return steps


def _class_name(raster: RasterRecord, value: float) -> str:
    for raster_class in raster.classes or []:
        if raster_class.value == value:
            return raster_class.name
    return "?"


def _load_line(raster_name: str, arithmetic: str, value: float) -> Line:
    """A load per area, after the arithmetic that gives it, if that is not empty."""
    intensity = describe(intensity_key(f"{raster_name}_t"))
    result = f"{format_number(value)} {intensity.unit}"
    return intensity.title, f"{arithmetic} = {result}" if arithmetic else result


def _inputs_step(summary: Summary, values: dict[str, float], zones: dict[str, str]) -> Step:
    lines = [(summary.layers[layer], zone) for layer, zone in zones.items()]
    for name in _INPUT_RASTERS:
        if name not in values:
            continue
        raster = summary.rasters[name]
        if raster.classes is None:
            lines.append((raster.title, f"{format_number(values[name])} {raster.unit}"))
        else:
            lines.append((raster.title, _class_name(raster, values[name])))
    return Step(tr("Inputs"), lines)


def _soil_loss_step(summary: Summary, values: dict[str, float]) -> Step:
    soil_loss = values["soil_loss"]
    factors = {name: values[name] for name in _FACTORS if name in values}
    lines = [
        (tr(FACTOR_TITLES[name]), f"{format_number(value)} {FACTOR_UNITS[name]}")
        for name, value in factors.items()
    ]
    arithmetic = ""
    if len(factors) == len(_FACTORS):
        if soil_loss == 0 and all(factors.values()):
            reason = tr("A stream cell, which has no soil loss in InVEST's way.")
            lines.append((tr("Reason"), reason))
        else:
            arithmetic = " × ".join([*map(format_number, factors.values()), "100"])
    lines.append(_load_line("soil_loss", arithmetic, soil_loss))
    if "grade" in values:
        lines.append((tr("Erosion grade"), _class_name(summary.rasters["grade"], values["grade"])))
    return Step("A = R × K × LS × C × P × 100", lines)


def _sediment_step(values: dict[str, float]) -> Step:
    soil_loss = values["soil_loss"]
    sediment = values["sediment"]
    lines = []
    arithmetic = ""
    if soil_loss:
        delivery_ratio = format_number(sediment / soil_loss)
        lines.append((tr("Delivery ratio"), delivery_ratio))
        arithmetic = f"{format_number(soil_loss)} × {delivery_ratio}"
    lines.append(_load_line("sediment", arithmetic, sediment))
    return Step(tr("Sediment = soil loss × delivery ratio"), lines)


def _adsorbed_step(values: dict[str, float], nutrient: str) -> Step:
    load = values[f"adsorbed_{nutrient}"]
    sediment = values["sediment"]
    content_g_kg = values.get(f"content_{nutrient}")
    lines = []
    arithmetic = ""
    if content_g_kg and sediment:
        enrichment = load * 100 / sediment / content_g_kg
        lines.append((tr("Soil content"), f"{format_number(content_g_kg)} g/kg"))
        lines.append((tr("Enrichment ratio"), format_number(enrichment)))
        arithmetic = " × ".join(map(format_number, (sediment, content_g_kg, enrichment))) + " ÷ 100"
    lines.append(_load_line(f"adsorbed_{nutrient}", arithmetic, load))
    title = tr(
        "Adsorbed {pollutant} = sediment × content × enrichment", pollutant=pollutant_name(nutrient)
    )
    return Step(title, lines)


def _export_step(
    summary: Summary, values: dict[str, float], zones: dict[str, str], pollutant: str
) -> Step:
    """The land's coefficient times α and β, plus the load of other sources placed in the cell."""
    assert summary.export is not None
    load = values[f"export_{pollutant}"]
    coefficient = _land_coefficient(summary.export, values, pollutant)
    corrections = _corrections(summary, summary.export.layer, zones)
    lines = []
    terms = []
    other_sources = load
    if coefficient is not None:
        lines.append(
            (tr("Export coefficient of the land"), f"{format_number(coefficient)} kg/(hm²·a)")
        )
        terms.append(" × ".join(map(format_number, [coefficient, *corrections.values()])))
        other_sources -= math.prod([coefficient, *corrections.values()])
    lines += [(describe(key).title, format_number(value)) for key, value in corrections.items()]
    if abs(other_sources) > 1e-4 * load:
        lines.append(
            (tr("Other sources placed here"), f"{format_number(other_sources)} kg/(hm²·a)")
        )
        terms.append(format_number(other_sources))
    arithmetic = " + ".join(terms) if corrections or len(terms) > 1 else ""
    lines.append(_load_line(f"export_{pollutant}", arithmetic, load))
    return Step(describe(f"export_{pollutant}_t").title, lines)


def _land_coefficient(
    export: ExportRecord, values: dict[str, float], pollutant: str
) -> float | None:
    """The export coefficient of the cell's land class; None if the class is not counted."""
    by_class = export.class_coefficients.get(pollutant)
    if not by_class or "landuse" not in values:
        return None
    return by_class[int(values["landuse"]) - 1]


def _corrections(summary: Summary, layer: str | None, zones: dict[str, str]) -> dict[str, float]:
    """α and β of the cell's zone in that layer, by key, as far as they are in use."""
    if layer is None or layer not in zones:
        return {}
    quantities = summary.zones.get(layer, {}).get(zones[layer], Quantities())
    return {key: quantities[key] for key in ("alpha", "beta") if key in quantities}
