"""A measure in words, for summary.json and so for every table."""

from typing import Any

from engine.analysis.models import Models
from engine.core.i18n import listed, tr
from engine.core.vocabulary import GROUPS, pollutant_name
from engine.decisions.measures import EVERY_POLLUTANT, Convert, Measure, Placed, Rain
from engine.decisions.places import source_title
from engine.decisions.works import Work


def described(models: Models, work: Work) -> dict[str, Any]:
    measure, info = work.measure, models.export.sources.info if models.export else {}
    units = [] if work.is_on_land else [info[s].unit for s in work.sources if s in info]
    return _named(measure) | {
        "where": listed(_conditions(models, work), None),
        "effect": listed(_effects(models, work), None),
        "unit": units[0] if units else "hm2",
    }


def described_rain(rain: Rain) -> dict[str, Any]:
    effect = (
        tr("The rain of {year}", year=rain.year)
        if rain.year
        else tr("Rain at {percent:g}% of the mean", percent=rain.percent_of_mean)
    )
    return _named(rain) | {"where": "", "effect": effect}


def _named(measure: Measure) -> dict[str, Any]:
    return {"kind": measure.about.id, "name": tr(measure.about.name)}


def _conditions(models: Models, work: Work) -> list[str]:
    measure, treated = work.measure, [source_title(models, name) for name in work.measure.treated]
    if work.classes:
        classes = zip(models.study.landuse.classes, work.classes, strict=True)
        treated = [each.name for each, chosen in classes if chosen and each.area_km2] or treated
    parts = [tr("All land")] if work.everywhere else treated or [tr(GROUPS["livestock"])]
    low, high = measure.min_slope_deg, measure.max_slope_deg
    if low is not None or high is not None:
        span = (
            f"≥{low:g}°"
            if high is None
            else f"<{high:g}°"
            if low is None
            else f"{low:g}°–{high:g}°"
        )
        parts.append(tr("slope {span}", span=span))
    if measure.max_stream_m:
        parts.append(tr("within {metres:g} m of a stream", metres=measure.max_stream_m))
    if measure.polygon:
        parts.append(tr("in the polygon"))
    if measure.zones:
        parts.append(listed(measure.zones, 6))
    if measure.share < 1:
        parts.append(tr("{percent:g}% of it treated", percent=measure.share_percent))
    return list(dict.fromkeys(parts))


def _effects(models: Models, work: Work) -> list[str]:
    measure: Placed = work.measure
    effect, parts = measure.effect, []
    if isinstance(measure, Convert):
        mapped = models.study.landuse.classes[work.target - 1].name if work.target else ""
        parts.append(tr("to {name}", name=mapped or source_title(models, work.target_source)))
    if not effect.soil:
        stated = {name: getattr(measure, name, None) for name in "cp"}
        parts += [
            f"{name.upper()} = {value:g}" for name, value in stated.items() if value is not None
        ]
    pollutants = models.export.sources.pollutants if models.export else ["tn", "tp"]
    removed = {tr("Soil loss"): effect.soil, tr("Sediment"): effect.sediment}
    removed |= {pollutant_name(p): effect.of(p) for p in pollutants if p != EVERY_POLLUTANT}
    return parts + [f"{title} −{100 * share:.3g}%" for title, share in removed.items() if share]
