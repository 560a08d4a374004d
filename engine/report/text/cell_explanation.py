"""Why one cell has its values: its inputs, each factor, and the multiplication through to the load."""

from dataclasses import dataclass

from engine.core.i18n import tr
from engine.core.quantity_keys import FACTOR_TITLES, FACTOR_UNITS, describe, intensity_key
from engine.core.vocabulary import pollutant_name
from engine.report.tables.table import Summary
from engine.report.text.numbers import plain

_FACTORS = ("r", "k", "ls", "c", "p")


@dataclass(frozen=True)
class Step:
    title: str
    lines: list[tuple[str, str]]


def class_name(summary: Summary, raster: str, value: float) -> str:
    return next(
        (each["name"] for each in summary["rasters"][raster]["classes"] if each["value"] == value),
        "?",
    )


def explain(summary: Summary, values: dict[str, float], zones: dict[str, str]) -> list[Step]:
    """From the rasters' values in the cell, and the zone that it lies in for each layer."""
    steps = [_inputs(summary, values, zones)]
    if not any(summary["rasters"][name]["load"] for name in values):
        return [
            *steps,
            Step(
                tr("Not assessed"),
                [
                    (
                        tr("Reason"),
                        tr("The cell lies outside the study area, or an input has no data here."),
                    )
                ],
            ),
        ]
    if "soil_loss" in values:
        steps.append(_soil_loss(summary, values))
    if "sediment" in values:
        steps.append(_sediment(values))
    steps += [
        _adsorbed(values, name.removeprefix("adsorbed_"))
        for name in values
        if name.startswith("adsorbed_")
    ]
    steps += [
        _export(summary, values, zones, name.removeprefix("export_"))
        for name in values
        if name.startswith("export_")
    ]
    return steps


def _inputs(summary: Summary, values: dict[str, float], zones: dict[str, str]) -> Step:
    lines = [(summary["layers"][layer], name) for layer, name in zones.items()]
    for name in ("landuse", "soil", "dem", "slope", "ndvi"):
        if name in values:
            about = summary["rasters"][name]
            text = (
                class_name(summary, name, values[name])
                if "classes" in about
                else f"{plain(values[name])} {about['unit']}"
            )
            lines.append((about["title"], text))
    return Step(tr("Inputs"), lines)


def _result(key: str, terms: str, value: float) -> tuple[str, str]:
    described = describe(intensity_key(f"{key}_t"))
    return described.title, f"{terms}{' = ' * bool(terms)}{plain(value)} {described.unit}"


def _soil_loss(summary: Summary, values: dict[str, float]) -> Step:
    known = [name for name in _FACTORS if name in values]
    lines = [
        (tr(FACTOR_TITLES[name]), f"{plain(values[name])} {FACTOR_UNITS[name]}") for name in known
    ]
    terms = (
        " × ".join([*(plain(values[name]) for name in known), "100"])
        if len(known) == len(_FACTORS)
        else ""
    )
    if terms and not values["soil_loss"] and all(values[name] for name in known):
        lines.append((tr("Reason"), tr("A stream cell, which has no soil loss in InVEST's way.")))
        terms = ""
    lines.append(_result("soil_loss", terms, values["soil_loss"]))
    if "grade" in values:
        lines.append((tr("Erosion grade"), class_name(summary, "grade", values["grade"])))
    return Step("A = R × K × LS × C × P × 100", lines)


def _sediment(values: dict[str, float]) -> Step:
    loss, sediment = values["soil_loss"], values["sediment"]
    ratio = [(tr("Delivery ratio"), plain(sediment / loss))] if loss else []
    terms = f"{plain(loss)} × {ratio[0][1]}" if loss else ""
    return Step(
        tr("Sediment = soil loss × delivery ratio"), [*ratio, _result("sediment", terms, sediment)]
    )


def _adsorbed(values: dict[str, float], nutrient: str) -> Step:
    load, sediment, content = (
        values[f"adsorbed_{nutrient}"],
        values["sediment"],
        values.get(f"content_{nutrient}"),
    )
    lines, terms = [], ""
    if content and sediment:
        ratio = load * 100 / sediment / content
        lines = [
            (tr("Soil content"), f"{plain(content)} g/kg"),
            (tr("Enrichment ratio"), plain(ratio)),
        ]
        terms = f"{plain(sediment)} × {plain(content)} × {plain(ratio)} ÷ 100"
    title = tr(
        "Adsorbed {pollutant} = sediment × content × enrichment", pollutant=pollutant_name(nutrient)
    )
    return Step(title, [*lines, _result(f"adsorbed_{nutrient}", terms, load)])


def _export(
    summary: Summary, values: dict[str, float], zones: dict[str, str], pollutant: str
) -> Step:
    load, export = values[f"export_{pollutant}"], summary["export"]
    by_class = export["class_coefficients"].get(pollutant)
    coefficient = by_class[int(values["landuse"]) - 1] if by_class and "landuse" in values else None
    row = summary["zones"].get(export["layer"], {}).get(zones.get(export["layer"]), {})
    factors = {name: row[name] for name in ("alpha", "beta") if name in row}
    lines = [(describe(name).title, plain(value)) for name, value in factors.items()]
    terms, rest = [], load
    if coefficient is not None:
        lines.insert(0, (tr("Export coefficient of the land"), f"{plain(coefficient)} kg/(hm²·a)"))
        terms.append(" × ".join(map(plain, [coefficient, *factors.values()])))
        rest -= coefficient * factors.get("alpha", 1.0) * factors.get("beta", 1.0)
    if abs(rest) > 1e-4 * load:
        lines.append((tr("Other sources placed here"), f"{plain(rest)} kg/(hm²·a)"))
        terms.append(plain(rest))
    worked = " + ".join(terms) if factors or len(terms) > 1 else ""
    return Step(
        describe(f"export_{pollutant}_t").title,
        [*lines, _result(f"export_{pollutant}", worked, load)],
    )
