"""The run's results in sentences. Each function gives nothing where there is nothing to say."""

from engine.core.i18n import listed, msg, tr
from engine.core.quantity_keys import (
    LANDUSE_LAYER,
    describe,
    intensity_key,
    is_added_row,
    share_key,
)
from engine.report.tables.load_tables import ERODED_GRADE_KEYS
from engine.report.tables.table import first_zone_layer, load_keys, load_keys_of, zone_layers
from engine.report.text.numbers import with_unit
from engine.summary import Quantities, Summary

# Sediment, river entry and the other loads follow from these kinds.
MAIN_KINDS = ("soil_loss", "adsorbed", "export")
_LARGEST_NAMED = 3


def amount(quantities: Quantities, key: str) -> str:
    """One of the quantities as text, with its unit."""
    return with_unit(quantities[key], describe(key).unit)


def percent(value: float) -> str:
    return with_unit(value, "%")


def first_of_main_kinds(keys: list[str]) -> list[str]:
    """Among the keys, the first soil loss, the first adsorbed load and the first export load."""
    firsts = []
    for kind in MAIN_KINDS:
        of_kind = [key for key in keys if key.startswith(kind)]
        firsts += of_kind[:1]
    return firsts


def main_load_keys(summary: Summary) -> list[str]:
    """The loads that the text discusses: one of each main kind."""
    return first_of_main_kinds(load_keys(summary))


def area_sentence(summary: Summary) -> str:
    totals = summary.totals
    if totals.area_km2 is None:
        return ""
    if totals.unassessed_km2:
        return tr(
            "The assessed area is {area}. A further {rest} lacks data and is in none of the "
            "figures.",
            area=amount(totals, "area_km2"),
            rest=amount(totals, "unassessed_km2"),
        )
    return tr("The assessed area is {area}.", area=amount(totals, "area_km2"))


def zone_count_sentence(summary: Summary) -> str:
    """The zone layers, and how many zones each has."""
    counts = []
    for layer in zone_layers(summary):
        zones = [zone for zone in summary.zones[layer] if not is_added_row(zone)]
        counts.append(tr("{layer}: {count}", layer=summary.layers[layer], count=len(zones)))
    if not counts:
        return ""
    return tr("Results are totalled by these zones: {layers}.", layers=listed(counts))


def terrain_sentences(summary: Summary) -> list[str]:
    """The range of heights, and the mean slope."""
    sentences = []
    dem = summary.rasters.get("dem")
    if dem and dem.min is not None:
        sentences.append(
            tr("Heights run from {low:.0f} to {high:.0f} m.", low=dem.min, high=dem.max)
        )
    if summary.totals.mean_slope_deg is not None:
        slope = amount(summary.totals, "mean_slope_deg")
        sentences.append(tr("The mean slope is {slope}.", slope=slope))
    return sentences


def land_use_sentence(summary: Summary) -> str:
    """The largest land classes, with their shares of the assessed area."""
    assessed_km2 = summary.totals.area_km2
    areas_km2 = {
        name: quantities.area_km2
        for name, quantities in summary.zones.get(LANDUSE_LAYER, {}).items()
        if quantities.area_km2 is not None and not is_added_row(name)
    }
    if not areas_km2 or not assessed_km2:
        return ""
    largest = sorted(areas_km2, key=lambda name: -areas_km2[name])[:_LARGEST_NAMED]
    names = [
        tr("{name} ({share})", name=name, share=percent(100 * areas_km2[name] / assessed_km2))
        for name in largest
    ]
    return tr("The main land uses are {names}.", names=listed(names))


def erosion_sentences(summary: Summary) -> list[str]:
    """Soil loss, the eroded area, and the grade that has the most of that area."""
    totals = summary.totals
    if totals.soil_loss_t is None:
        return []
    sentences = []
    loss = amount(totals, "soil_loss_t")
    if totals.erosion_modulus_t_km2 is None:
        sentences.append(tr("Soil loss is {loss}.", loss=loss))
    else:
        modulus = amount(totals, "erosion_modulus_t_km2")
        sentences.append(
            tr("Soil loss is {loss}, a mean modulus of {modulus}.", loss=loss, modulus=modulus)
        )
    if totals.eroded_km2 is not None:
        sentences.append(
            tr(
                "The eroded area is {area}, and the soil and water conservation rate {rate}, "
                "wind erosion not included.",
                area=amount(totals, "eroded_km2"),
                rate=amount(totals, "conservation_percent"),
            )
        )
    if totals.eroded_km2:
        largest_grade = max(ERODED_GRADE_KEYS, key=lambda key: totals[key])
        sentences.append(
            tr(
                "The largest grade is {grade}, with {share} of the eroded area.",
                grade=describe(largest_grade).title,
                share=percent(100 * totals[largest_grade] / totals.eroded_km2),
            )
        )
    return sentences


def sediment_sentences(summary: Summary) -> list[str]:
    """Sediment, and the adsorbed loads that it carries."""
    totals = summary.totals
    sentences = []
    if totals.delivery_ratio is not None:
        sentences.append(
            tr(
                "Sediment is {amount}, or {share} of the soil loss.",
                amount=amount(totals, "sediment_t"),
                share=percent(100 * totals.delivery_ratio),
            )
        )
    if adsorbed := load_keys_of(summary, "adsorbed"):
        sentences.append(tr("It carries {amounts}.", amounts=_named_amounts(totals, adsorbed)))
    return sentences


def export_sentences(summary: Summary) -> list[str]:
    """Export loads, river entry, combined loads and the equivalent load."""
    totals = summary.totals
    texts = {
        "export": msg("By the export coefficient method: {amounts}."),
        "river": msg("Of this, what enters rivers is: {amounts}."),
        "combined": msg("With the adsorbed loads added: {amounts}."),
    }
    sentences = []
    for kind, text in texts.items():
        if keys := load_keys_of(summary, kind):
            sentences.append(tr(text, amounts=_named_amounts(totals, keys)))
    if totals.equivalent_m3 is not None:
        sentences.append(
            tr("The equivalent load is {amount} in all.", amount=amount(totals, "equivalent_m3"))
        )
    return sentences


def source_sentences(summary: Summary) -> list[str]:
    """The largest sources of each export load."""
    by_name = {
        summary.source_info[source].name: quantities
        for source, quantities in summary.sources.items()
    }
    sentences = []
    for key in load_keys_of(summary, "export"):
        if names := _largest_with_shares(by_name, key):
            load = describe(key).title
            sentences.append(tr("{load} comes most from {names}.", load=load, names=names))
    return sentences


def zone_sentences(summary: Summary, layer: str, keys: list[str]) -> list[str]:
    """For each load, the zones with the most of it, and the zone with the most per area."""
    zones = summary.zones[layer]
    if len(zones) < 2:
        return []
    sentences = []
    for key in keys:
        names = _largest_with_shares(zones, key)
        if not names:
            continue
        load = describe(key).title
        sentences.append(tr("{load} is greatest in {names}.", load=load, names=names))
        sentences += _most_intense_sentences(zones, intensity_key(key))
    return sentences


def _most_intense_sentences(zones: dict[str, Quantities], key: str) -> list[str]:
    """One sentence on the zone where this intensity is greatest; none if no zone has it."""
    candidates = [zone for zone in zones if key in zones[zone] and not is_added_row(zone)]
    if not candidates:
        return []
    name = max(candidates, key=lambda zone: zones[zone][key])
    intensity = amount(zones[name], key)
    return [
        tr("Per unit of area it is greatest in {name}, at {amount}.", name=name, amount=intensity)
    ]


def key_area_sentences(summary: Summary, key: str) -> list[str]:
    """Where half of one load comes from: by grid cells, and by the first layer's zones."""
    key_areas = summary.key_areas[key]
    load = describe(key).title
    sentences = []
    if cells := key_areas.cells:
        sentences.append(
            tr(
                "Half of the {load} comes from {area}, only {share} of the assessed area.",
                load=load,
                area=with_unit(cells.half_area_km2, "km²"),
                share=percent(cells.half_area_percent),
            )
        )
    layer = first_zone_layer(summary)
    if layer is not None:
        ranking = key_areas.zones[layer]
        if ranking.half_load_percent is not None and len(ranking.by_load) > 1:
            sentences.append(
                tr(
                    "The key zones for {load} are {names}, with {share} of it.",
                    load=load,
                    names=listed(ranking.half, 8),
                    share=percent(ranking.half_load_percent),
                )
            )
    return sentences


def validation_sentence(summary: Summary) -> str:
    """The relative error against the observed loads."""
    errors = [observation.error_percent for observation in summary.validation]
    if not errors:
        return ""
    if len(errors) == 1:
        error = percent(errors[0])
        return tr("Against the observed load, the relative error is {error}.", error=error)
    return tr(
        "Against {count} observed loads, the relative error runs from {low} to {high}.",
        count=len(errors),
        low=percent(min(errors)),
        high=percent(max(errors)),
    )


def _named_amounts(quantities: Quantities, keys: list[str]) -> str:
    """Such as: TN export 12 t/a, TP export 1.5 t/a."""
    return listed(
        tr("{quantity} {amount}", quantity=describe(key).title, amount=amount(quantities, key))
        for key in keys
    )


def _largest_with_shares(by_name: dict[str, Quantities], key: str) -> str:
    """The zones or sources with the most of a load, such as: A (30.7%), B (19.2%), C (15.5%)."""
    names = [name for name in by_name if by_name[name].get(key) and not is_added_row(name)]
    names.sort(key=lambda name: -by_name[name][key])
    return listed(
        tr("{name} ({share})", name=name, share=amount(by_name[name], share_key(key)))
        for name in names[:_LARGEST_NAMED]
    )
