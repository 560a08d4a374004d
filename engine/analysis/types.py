"""Pollution types: k-means on each zone's shares of equivalent load from three groups of sources."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, msg, tr
from engine.core.problems import InputError
from engine.core.quantity_keys import is_added_row

if TYPE_CHECKING:
    from engine.analysis.models import Models

TYPE_GROUPS = {
    "farmland": msg("farmland fertiliser"),
    "livestock": msg("livestock"),
    "people": msg("rural life"),
}
_STARTS = 400
_LEADING = 1.03


def _settled(points: Array, centres: Array) -> tuple[float, Array]:
    """Lloyd's steps. scipy's are not used: importing them costs more than the whole run."""
    labels = np.full(len(points), -1)
    for _ in range(200):
        distances = ((points[:, None] - centres[None]) ** 2).sum(axis=2)
        nearest = distances.argmin(axis=1)
        if np.array_equal(nearest, labels):
            break
        labels = nearest
        centres = np.array(
            [
                points[labels == n].mean(axis=0) if (labels == n).any() else old
                for n, old in enumerate(centres)
            ]
        )
    return float(distances.min(axis=1).sum()), labels


def _spread_start(points: Array, count: int, random: np.random.Generator) -> Array:
    """k-means++."""
    centres = points[[random.integers(len(points))]]
    while len(centres) < count:
        weights = ((points[:, None] - centres[None]) ** 2).sum(axis=2).min(axis=1)
        centres = np.vstack(
            [centres, points[random.choice(len(points), p=weights / weights.sum())]]
        )
    return centres


def cluster(shares: Array, count: int, start: list[list[int]] | None = None) -> tuple[float, Array]:
    """The sum of squares and each row's cluster: from the given groups, or the best of many starts."""
    if start:
        return _settled(shares, np.array([shares[group].mean(axis=0) for group in start]))
    count, random = min(count, len(np.unique(shares, axis=0))), np.random.default_rng(0)
    starts = _STARTS if len(shares) <= 200 else 20
    return min(
        (_settled(shares, _spread_start(shares, count, random)) for _ in range(starts)),
        key=lambda found: found[0],
    )


def leading_groups(centre: Array, overall: Array) -> list[str]:
    return [
        group
        for group, share, mean in zip(TYPE_GROUPS, centre, overall, strict=True)
        if share > _LEADING * mean
    ]


def type_name(leading: list[str]) -> str:
    names = [tr(TYPE_GROUPS[group]) for group in leading]
    if len(names) == 2:
        return tr("Led by {first} and {second}", first=names[0], second=names[1])
    return tr("Led by {first}", first=names[0]) if names else tr("Mixed")


def _layer(models: Models) -> str | None:
    settings = models.study.settings.types
    return models.study.main_layer(settings.zones, ("types", "zones")) if settings else None


def check(models: Models) -> None:
    settings, layer = models.study.settings.types, _layer(models)
    if settings is None:
        return
    if layer is None or models.export is None or not models.export.limits_mg_l:
        message = tr(
            "Pollution types need zones, export loads and a water class, so none are given."
        )
        models.study.problems.warn("no_types", message)
        return
    named = [name for group in settings.start for name in group]
    wrong = [
        name
        for name in named
        if name not in models.study.zones(layer).names or named.count(name) > 1
    ]
    if wrong or not all(settings.start):
        message = tr(
            "Each starting group needs zones, each named once. Not so: {names}.",
            names=listed(dict.fromkeys(wrong)),
        )
        raise InputError(
            "bad_value",
            message,
            tr("Choose from: {options}.", options=listed(models.study.zones(layer).names)),
        )


def pollution_types(models: Models, zone_sources: dict[str, Any]) -> dict[str, Any] | None:
    settings, layer, export = models.study.settings.types, _layer(models), models.export
    if settings is None or layer is None or export is None or not export.limits_mg_l:
        return None
    loads = {
        zone: [
            sum(
                row.get("equivalent_m3", 0.0)
                for source, row in rows.items()
                if export.sources.info[source].group == group
            )
            for group in TYPE_GROUPS
        ]
        for zone, rows in zone_sources[layer].items()
    }
    names = [
        name
        for name in models.study.zones(layer).names
        if sum(loads.get(name, ())) > 0 and not is_added_row(name)
    ]
    if len(names) < 2:
        return None
    shares = np.array([100 * np.array(loads[name]) / sum(loads[name]) for name in names])
    start = [
        members
        for group in settings.start
        if (members := [names.index(name) for name in group if name in names])
    ]
    squares, labels = cluster(shares, settings.count, start)
    clusters = np.unique(labels).tolist()
    if not start:
        clusters.sort(key=lambda n: -shares[labels == n, 0].mean())
    types = []
    for n in clusters:
        centre = shares[labels == n].mean(axis=0)
        leading = leading_groups(centre, shares.mean(axis=0))
        zones = [name for name, label in zip(names, labels, strict=True) if label == n]
        types.append(
            {
                "name": type_name(leading),
                "leading": leading,
                "zones": zones,
                "percent": dict(zip(TYPE_GROUPS, centre.tolist(), strict=True)),
            }
        )
    by_zone = {
        name: dict(zip(TYPE_GROUPS, row, strict=True))
        for name, row in zip(names, shares.tolist(), strict=True)
    }
    return {"layer": layer, "sum_of_squares": squares, "types": types, "percent": by_zone}
