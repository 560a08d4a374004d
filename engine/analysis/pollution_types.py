"""Pollution types: zones clustered by the shares of their equivalent load from three groups."""

import numpy as np

from engine.analysis.k_means import k_means
from engine.core.arrays import Array
from engine.core.i18n import listed, msg, tr
from engine.core.problems import InputError, Problems
from engine.core.quantity_keys import is_added_row
from engine.loads.export import ExportModel
from engine.loads.sources import SourceInfo
from engine.project.schema import Types
from engine.study.area.study_area import StudyArea
from engine.summary import PollutionType, PollutionTypes, Quantities

TYPE_GROUPS = {
    "farmland": msg("farmland fertiliser"),
    "livestock": msg("livestock"),
    "people": msg("rural life"),
}
_LEADING = 1.03  # a group leads a type if its share is this many times the mean of all zones
_LAYER_SETTING = ("types", "zones")


def check_types(
    settings: Types, export: ExportModel | None, area: StudyArea, problems: Problems
) -> None:
    """Warns if the project cannot give types, and refuses starting groups that are wrong."""
    layer = area.main_layer(settings.zones, _LAYER_SETTING)
    if layer is None or export is None or not export.limits_mg_l:
        message = tr(
            "Pollution types need zones, export loads and a water class, so none are given."
        )
        problems.warn("no_types", message)
        return
    zones = area.zones(layer).names
    named = [name for group in settings.start for name in group]
    wrong = [name for name in named if name not in zones or named.count(name) > 1]
    if wrong or not all(settings.start):
        message = tr(
            "Each starting group needs zones, each named once. Not so: {names}.",
            names=listed(dict.fromkeys(wrong)),
        )
        raise InputError("bad_value", message, tr("Choose from: {options}.", options=listed(zones)))


def pollution_types(
    settings: Types | None,
    export: ExportModel | None,
    area: StudyArea,
    zone_sources: dict[str, dict[str, dict[str, Quantities]]],
) -> PollutionTypes | None:
    """None if they are not asked for, or if fewer than two zones have an equivalent load."""
    layer = area.main_layer(settings.zones, _LAYER_SETTING) if settings else None
    if settings is None or layer is None or export is None or not export.limits_mg_l:
        return None
    loads = {
        zone: _loads_by_group(sources, export.sources.info)
        for zone, sources in zone_sources[layer].items()
    }
    names = [
        name
        for name in area.zones(layer).names
        if sum(loads.get(name, ())) > 0 and not is_added_row(name)
    ]
    if len(names) < 2:
        return None
    percent = np.array([100 * np.array(loads[name]) / sum(loads[name]) for name in names])
    groups = ([names.index(name) for name in group if name in names] for group in settings.start)
    start = [group for group in groups if group]
    sum_of_squares, labels = k_means(percent, settings.count, start)
    clusters = np.unique(labels).tolist()
    if not start:  # the type with the most farmland comes first
        clusters.sort(key=lambda cluster: -percent[labels == cluster, 0].mean())
    return PollutionTypes(
        layer=layer,
        sum_of_squares=sum_of_squares,
        types=[_pollution_type(names, percent, labels == cluster) for cluster in clusters],
        percent={name: _by_group(row) for name, row in zip(names, percent, strict=True)},
    )


def _loads_by_group(sources: dict[str, Quantities], info: dict[str, SourceInfo]) -> list[float]:
    loads = dict.fromkeys(TYPE_GROUPS, 0.0)
    for source, quantities in sources.items():
        if info[source].group in loads and quantities.equivalent_m3 is not None:
            loads[info[source].group] += quantities.equivalent_m3
    return list(loads.values())


def _by_group(values: Array) -> dict[str, float]:
    return dict(zip(TYPE_GROUPS, values.tolist(), strict=True))


def _pollution_type(names: list[str], percent: Array, is_member: Array) -> PollutionType:
    centre, overall = _by_group(percent[is_member].mean(axis=0)), _by_group(percent.mean(axis=0))
    leading = [group for group in TYPE_GROUPS if centre[group] > _LEADING * overall[group]]
    zones = [name for name, belongs in zip(names, is_member, strict=True) if belongs]
    return PollutionType(name=_type_name(leading), leading=leading, zones=zones, percent=centre)


def _type_name(leading: list[str]) -> str:
    names = [tr(TYPE_GROUPS[group]) for group in leading]
    if len(names) == 2:
        return tr("Led by {first} and {second}", first=names[0], second=names[1])
    return tr("Led by {first}", first=names[0]) if names else tr("Mixed")
