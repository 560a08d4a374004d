"""The report's sentences, made from the results. Each is empty where there is nothing to say."""

from engine.core.i18n import listed, msg, tr
from engine.core.quantity_keys import (
    GRADE_KEYS,
    describe,
    intensity_key,
    is_added_row,
    share_key,
)
from engine.report.tables.table import Summary, load_keys, zone_layers
from engine.report.text.numbers import with_unit

_LEADING_PERCENT = 15.0
# At the source, on the way, and at the end.
_MEASURES = {
    "farmland": (
        msg(
            "Fertilise by soil test, in less and in several doses; grow green manure; return "
            "straw to the field."
        ),
        msg(
            "Part irrigation from drainage, plant the ditches, and keep buffer strips along "
            "streams."
        ),
        msg(
            "Lead field drainage through ponds or constructed wetlands, and reuse it for "
            "irrigation."
        ),
    ),
    "livestock": (
        msg("Keep herds within what the land can take, and away from banks; clear manure dry."),
        msg("Keep rain apart from waste water, and store manure under cover on a sealed floor."),
        msg("Compost or digest manure for the fields, and treat the remaining waste water."),
    ),
    "people": (
        msg("Upgrade toilets, and collect household waste."),
        msg("Lay sewers in dense villages, and keep sewage out of ditches."),
        msg("Treat sewage in small plants or constructed wetlands, as each village's size suits."),
    ),
    "erosion": (
        msg(
            "Terrace sloping cropland or till it on the contour; return cropland above 25° to "
            "forest or grass."
        ),
        msg(
            "Build interception ditches, silt traps and hedgerows on the slopes that lose the most."
        ),
        msg(
            "Hold sediment in check dams and ponds at the outlets of small basins, and clear "
            "them regularly."
        ),
    ),
}


def amount(row: dict[str, float], key: str) -> str:
    return with_unit(row[key], describe(key).unit)


def percent(value: float) -> str:
    return with_unit(value, "%")


def keys_of(summary: Summary, *kinds: str) -> list[str]:
    return [key for key in load_keys(summary) if key.startswith(kinds)]


def _amounts(row: dict[str, float], keys: list[str]) -> str:
    return listed(
        tr("{quantity} {amount}", quantity=describe(key).title, amount=amount(row, key))
        for key in keys
    )


def area_sentence(summary: Summary) -> str:
    totals = summary["totals"]
    if "area_km2" not in totals:
        return ""
    if totals["unassessed_km2"]:
        return tr(
            "The assessed area is {area}. A further {rest} lacks data and is in none of the "
            "figures.",
            area=amount(totals, "area_km2"),
            rest=amount(totals, "unassessed_km2"),
        )
    return tr("The assessed area is {area}.", area=amount(totals, "area_km2"))


def erosion_sentences(summary: Summary) -> list[str]:
    totals = summary["totals"]
    if "soil_loss_t" not in totals:
        return []
    sentences = [tr("Soil loss is {loss}.", loss=amount(totals, "soil_loss_t"))]
    if "erosion_modulus_t_km2" in totals:
        sentences = [
            tr(
                "Soil loss is {loss}, a mean modulus of {modulus}.",
                loss=amount(totals, "soil_loss_t"),
                modulus=amount(totals, "erosion_modulus_t_km2"),
            )
        ]
    if "eroded_km2" in totals:
        sentences.append(
            tr(
                "The eroded area is {area}, and the soil and water conservation rate {rate}, "
                "wind erosion not included.",
                area=amount(totals, "eroded_km2"),
                rate=amount(totals, "conservation_percent"),
            )
        )
    if totals.get("eroded_km2"):
        main = max(GRADE_KEYS[1:], key=lambda key: totals[key])
        sentences.append(
            tr(
                "The largest grade is {grade}, with {share} of the eroded area.",
                grade=describe(main).title,
                share=percent(100 * totals[main] / totals["eroded_km2"]),
            )
        )
    return sentences


def sediment_sentences(summary: Summary) -> list[str]:
    totals, sentences = summary["totals"], []
    if "delivery_ratio" in totals:
        sentences.append(
            tr(
                "Sediment is {amount}, or {share} of the soil loss.",
                amount=amount(totals, "sediment_t"),
                share=percent(100 * totals["delivery_ratio"]),
            )
        )
    if adsorbed := keys_of(summary, "adsorbed"):
        sentences.append(tr("It carries {amounts}.", amounts=_amounts(totals, adsorbed)))
    return sentences


def export_sentences(summary: Summary) -> list[str]:
    totals = summary["totals"]
    parts = (
        (msg("By the export coefficient method: {amounts}."), keys_of(summary, "export")),
        (msg("Of this, what enters rivers is: {amounts}."), keys_of(summary, "river")),
        (msg("With the adsorbed loads added: {amounts}."), keys_of(summary, "combined")),
    )
    sentences = [tr(text, amounts=_amounts(totals, keys)) for text, keys in parts if keys]
    if "equivalent_m3" in totals:
        sentences.append(
            tr("The equivalent load is {amount} in all.", amount=amount(totals, "equivalent_m3"))
        )
    return sentences


def leaders(rows: dict[str, dict[str, float]], key: str, count: int = 3) -> str:
    """Such as: A (30.7%), B (19.2%), C (15.5%)."""
    names = sorted(
        (name for name, row in rows.items() if row.get(key) and not is_added_row(name)),
        key=lambda name: -rows[name][key],
    )
    return listed(
        tr("{name} ({share})", name=name, share=amount(rows[name], share_key(key)))
        for name in names[:count]
    )


def source_sentences(summary: Summary) -> list[str]:
    rows = {
        summary["source_info"][source]["name"]: row for source, row in summary["sources"].items()
    }
    return [
        tr("{load} comes most from {names}.", load=describe(key).title, names=names)
        for key in keys_of(summary, "export")
        if (names := leaders(rows, key))
    ]


def zone_sentences(summary: Summary, layer: str, keys: list[str]) -> list[str]:
    rows, sentences = summary["zones"][layer], []
    for key in keys if len(rows) > 1 else ():
        if names := leaders(rows, key):
            sentences.append(
                tr("{load} is greatest in {names}.", load=describe(key).title, names=names)
            )
            intense = [
                name for name in rows if intensity_key(key) in rows[name] and not is_added_row(name)
            ]
            if top := max(intense, key=lambda name: rows[name][intensity_key(key)], default=None):
                sentences.append(
                    tr(
                        "Per unit of area it is greatest in {name}, at {amount}.",
                        name=top,
                        amount=amount(rows[top], intensity_key(key)),
                    )
                )
    return sentences


def main_keys(summary: Summary) -> list[str]:
    """One load of each kind."""
    return [
        keys[0] for kind in ("soil_loss", "adsorbed", "export") if (keys := keys_of(summary, kind))
    ]


def key_area_sentences(summary: Summary, key: str) -> list[str]:
    found, load, sentences = summary["key_areas"][key], describe(key).title, []
    if cells := found.get("cells"):
        sentences.append(
            tr(
                "Half of the {load} comes from {area}, only {share} of the assessed area.",
                load=load,
                area=with_unit(cells["half_area_km2"], "km²"),
                share=percent(cells["half_area_percent"]),
            )
        )
    for layer in zone_layers(summary)[:1]:
        ranked = found["zones"][layer]
        if ranked["half"] and len(ranked["by_load"]) > 1:
            sentences.append(
                tr(
                    "The key zones for {load} are {names}, with {share} of it.",
                    load=load,
                    names=listed(ranked["half"], 8),
                    share=percent(ranked["half_load_percent"]),
                )
            )
    return sentences


def validation_sentence(summary: Summary) -> str:
    errors = [found["error_percent"] for found in summary["validation"]]
    if len(errors) > 1:
        return tr(
            "Against {count} observed loads, the relative error runs from {low} to {high}.",
            count=len(errors),
            low=percent(min(errors)),
            high=percent(max(errors)),
        )
    return (
        tr("Against the observed load, the relative error is {error}.", error=percent(errors[0]))
        if errors
        else ""
    )


def leading_groups(summary: Summary) -> dict[str, float]:
    """Groups of sources that have measures and a large share of some export load."""
    shares: dict[str, float] = {}
    for key in keys_of(summary, "export"):
        for group in _MEASURES:
            share = sum(
                row.get(share_key(key), 0.0)
                for source, row in summary["sources"].items()
                if summary["source_info"][source]["group"] == group
            )
            shares[group] = max(shares.get(group, 0.0), share)
    return {
        group: share
        for group, share in sorted(shares.items(), key=lambda item: -item[1])
        if share >= _LEADING_PERCENT
    }


def group_zones(summary: Summary, group: str) -> str:
    """The zones where a group of sources gives the most."""
    key, info = keys_of(summary, "export")[0], summary["source_info"]
    by_zone: Summary = next(iter(summary["zone_sources"].values()), {})
    loads = {
        zone: sum(
            row.get(key, 0.0) for source, row in rows.items() if info[source]["group"] == group
        )
        for zone, rows in by_zone.items()
    }
    return (
        listed(
            sorted(
                (zone for zone, load in loads.items() if load and not is_added_row(zone)),
                key=lambda zone: -loads[zone],
            )[:3]
        )
        if len(loads) > 1
        else ""
    )


def measures(group: str) -> list[str]:
    stages = (
        msg("At the source: {text}"),
        msg("Interception: {text}"),
        msg("End treatment: {text}"),
    )
    return [tr(stage, text=tr(text)) for stage, text in zip(stages, _MEASURES[group], strict=True)]
