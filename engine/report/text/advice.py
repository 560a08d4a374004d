"""What to advise against erosion and the largest groups of sources, and where to begin."""

from engine.core.i18n import listed, msg, tr
from engine.core.quantity_keys import is_added_row, share_key
from engine.report.tables.table import first_zone_layer, load_keys_of
from engine.report.text.findings import amount
from engine.summary import Quantities, Summary

_LEADING_PERCENT = 15.0
_ZONES_NAMED = 3
_STAGES = (msg("At the source: {text}"), msg("Interception: {text}"), msg("End treatment: {text}"))
# By group of sources, and for erosion: a measure for each of the three stages.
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


def suggested_measures(group: str) -> list[str]:
    """The three measures for a group of sources, or for `erosion`."""
    return [tr(stage, text=tr(text)) for stage, text in zip(_STAGES, _MEASURES[group], strict=True)]


def erosion_advice(summary: Summary) -> list[str]:
    """Sentences on the zones that lose the most soil, and on steep cropland."""
    sentences = []
    layer = first_zone_layer(summary)
    if layer is not None:
        zones = summary.key_areas["soil_loss_t"].zones[layer].by_load
        if len(zones) > _ZONES_NAMED:
            sentences.append(tr("Begin with {names}.", names=listed(zones[:_ZONES_NAMED])))
    if summary.totals.cropland_over_25_km2:
        area = amount(summary.totals, "cropland_over_25_km2")
        sentences.append(tr("There is {area} of cropland steeper than 25°.", area=area))
    return sentences


def leading_groups(summary: Summary) -> dict[str, float]:
    """The groups of sources that give much of some export load, each with its greatest share.

    The largest comes first. A group for which there are no measures is left out.
    """
    share_keys = [share_key(key) for key in load_keys_of(summary, "export")]
    leading = {}
    for group in _MEASURES:
        shares = [_group_sum(summary, summary.sources, group, key) for key in share_keys]
        if shares and max(shares) >= _LEADING_PERCENT:
            leading[group] = max(shares)
    return dict(sorted(leading.items(), key=lambda item: -item[1]))


def where_to_begin(summary: Summary, group: str) -> str:
    """A sentence naming the zones in which a group of sources gives the most; empty without zones."""
    key = load_keys_of(summary, "export")[0]
    first_layer = next(iter(summary.zone_sources.values()), {})
    if len(first_layer) < 2:
        return ""
    loads = {
        zone: _group_sum(summary, sources, group, key) for zone, sources in first_layer.items()
    }
    zones = [zone for zone, load in loads.items() if load and not is_added_row(zone)]
    zones.sort(key=lambda zone: -loads[zone])
    return tr("Begin with {names}.", names=listed(zones[:_ZONES_NAMED])) if zones else ""


def _group_sum(summary: Summary, sources: dict[str, Quantities], group: str, key: str) -> float:
    """The sum of one quantity over those of the sources that belong to the group."""
    return sum(
        quantities.get(key, 0.0)
        for source, quantities in sources.items()
        if summary.source_info[source].group == group
    )
