"""A measure in words, for the summary and so for every table."""

from engine.analysis.models import Models
from engine.core.i18n import listed, tr
from engine.core.vocabulary import GROUPS, NUTRIENTS, pollutant_name
from engine.decisions.land_and_sources import title_of
from engine.decisions.measures import Convert, RainYear, SpatialMeasure
from engine.decisions.scenarios.siting import SitedMeasure
from engine.summary import AppliedMeasure


def describe_measure(sited: SitedMeasure, models: Models) -> AppliedMeasure:
    """What the measure treats and what it does, still without its amount and cost."""
    about = sited.measure.about
    conditions = [*_what_is_treated(sited, models), *_conditions(sited.measure)]
    return AppliedMeasure(
        kind=about.id,
        name=tr(about.name),
        where=listed(dict.fromkeys(conditions), None),
        effect=listed(_effects(sited, models), None),
        unit=unit_of_amount(sited, models),
    )


def describe_rain_year(year: RainYear) -> AppliedMeasure:
    if year.year:
        effect = tr("The rain of {year}", year=year.year)
    else:
        effect = tr("Rain at {percent:g}% of the mean", percent=year.percent_of_mean)
    return AppliedMeasure(kind=year.about.id, name=tr(year.about.name), where="", effect=effect)


def unit_of_amount(sited: SitedMeasure, models: Models) -> str:
    """What the measure's amount is counted in. All its sources have the same unit."""
    if not sited.treats_land:
        for source in sited.sources & models.source_info.keys():
            return models.source_info[source].unit
    return "hm2"


def _what_is_treated(sited: SitedMeasure, models: Models) -> list[str]:
    landuse = models.study.landuse
    if sited.on_all_land:
        return [tr("All land")]
    if sited.classes:
        pairs = zip(landuse.map().classes, sited.classes, strict=True)
        if present := [each.name for each, is_chosen in pairs if is_chosen and each.area_km2]:
            return present
    named = [title_of(name, landuse, models.source_info) for name in sited.measure.targets]
    return named or [tr(GROUPS["livestock"])]


def _conditions(measure: SpatialMeasure) -> list[str]:
    conditions = []
    if span := _slope_span(measure.min_slope_deg, measure.max_slope_deg):
        conditions.append(tr("slope {span}", span=span))
    if measure.max_stream_m:
        conditions.append(tr("within {metres:g} m of a stream", metres=measure.max_stream_m))
    if measure.polygon:
        conditions.append(tr("in the polygon"))
    if measure.zones:
        conditions.append(listed(measure.zones, 6))
    if measure.share < 1:
        conditions.append(tr("{percent:g}% of it treated", percent=measure.share_percent))
    return conditions


def _slope_span(low_deg: float | None, high_deg: float | None) -> str:
    if low_deg is None:
        return "" if high_deg is None else f"<{high_deg:g}°"
    return f"≥{low_deg:g}°" if high_deg is None else f"{low_deg:g}°–{high_deg:g}°"


def _effects(sited: SitedMeasure, models: Models) -> list[str]:
    measure, effect, landuse = sited.measure, sited.measure.effect, models.study.landuse
    effects = []
    if isinstance(measure, Convert):
        name = landuse.map().classes[sited.new_class - 1].name if sited.new_class else ""
        name = name or title_of(sited.new_source, landuse, models.source_info)
        effects.append(tr("to {name}", name=name))
    if not effect.soil:
        effects += [f"{name.upper()} = {value:g}" for name, value in measure.new_factors.items()]
    removed = {tr("Soil loss"): effect.soil, tr("Sediment"): effect.sediment}
    for pollutant in models.export.sources.pollutants if models.export else NUTRIENTS:
        removed[pollutant_name(pollutant)] = effect.of(pollutant)
    return effects + [f"{title} −{100 * share:.3g}%" for title, share in removed.items() if share]
