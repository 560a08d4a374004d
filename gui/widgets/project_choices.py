"""What the open project offers to choose from: its pollutants, zones, sources and land classes."""

from collections.abc import Mapping
from typing import TypeVar

from engine.core.i18n import tr
from engine.core.problems import Key
from engine.core.vocabulary import LAND_CLASSES, NUTRIENTS, RAIN_SOURCE, layer_title, pollutant_name
from engine.project.document import table_at
from engine.project.project import effective_values
from gui.session import Session

Value = TypeVar("Value")
_MAX_ZONES_LISTED = 500


def translated(titles: Mapping[Value, str]) -> dict[Value, str]:
    """The same choices, with their titles in the user's language."""
    return {value: tr(title) for value, title in titles.items()}


def pollutants_of(session: Session) -> list[str]:
    """Nitrogen and phosphorus, then any other pollutant that the data or the project names."""
    pollutants = [*NUTRIENTS, *session.review.pollutants]
    for source in session.table(("export", "sources")):
        pollutants.extend(session.table(("export", "sources", source, "coefficients")))
    return list(dict.fromkeys(pollutants))


def pollutant_titles(session: Session) -> dict[str, str]:
    return {pollutant: pollutant_name(pollutant) for pollutant in pollutants_of(session)}


def declared_zone_layers(session: Session) -> list[str]:
    """The zone layers that the project or its preset declares."""
    return list(table_at(effective_values(session.values), ("zones",)))


def zone_layer_title(session: Session, layer: str) -> str:
    return str(session.get(("zones", layer, "title")) or layer_title(layer))


def zone_layer_titles(session: Session) -> dict[str, str]:
    """Every zone layer with its title, including one that only the statistics table defines."""
    layers = [*declared_zone_layers(session), *session.review.zones]
    return {layer: zone_layer_title(session, layer) for layer in layers}


def zone_names(session: Session, layer: str) -> list[str]:
    """The zones of a layer, up to as many as a list can usefully show."""
    return session.review.zones.get(layer, [])[:_MAX_ZONES_LISTED]


def choices_for(session: Session, kind: str, key: Key) -> dict[str, str]:
    """The values, with titles, that a setting of this kind may take in the table at `key`."""
    if kind == "zone_names":
        layer = str(session.get((*key, "layer")) or session.review.main_layer)
        return {name: name for name in zone_names(session, layer)}
    if kind == "sources":
        left_out = (*LAND_CLASSES, RAIN_SOURCE)
        sources = session.review.sources
        return {source: name for source, name in sources.items() if source not in left_out}
    if kind == "land":
        return translated(LAND_CLASSES)
    if kind == "pollutant":
        return pollutant_titles(session)
    return zone_layer_titles(session)
