"""What the open project offers to choose from: its pollutants, zones, sources and land."""

from engine.core.i18n import tr
from engine.core.problems import Key
from engine.core.vocabulary import LAND_CLASSES, NUTRIENTS, RAIN_SOURCE, layer_title, pollutant_name
from engine.project.project import effective_values
from gui.session import Session


def pollutants_of(session: Session) -> list[str]:
    sources = session.table(("export", "sources"))
    own = [
        name
        for source in sources
        for name in session.table(("export", "sources", source, "coefficients"))
    ]
    return list(dict.fromkeys([*NUTRIENTS, *session.review.pollutants, *own]))


def pollutant_titles(session: Session) -> dict[str, str]:
    return {pollutant: pollutant_name(pollutant) for pollutant in pollutants_of(session)}


def zone_layers_of(session: Session) -> dict[str, str]:
    drawn = effective_values(session.values).get("zones")
    names = [*(drawn if isinstance(drawn, dict) else ()), *session.review.zones]
    return {name: str(session.get(("zones", name, "title")) or layer_title(name)) for name in names}


def project_options(session: Session, kind: str, key: Key) -> dict[str, str]:
    """What a setting of this kind may name, in the table at `key`."""
    review = session.review
    if kind == "zone_names":
        layer = str(session.get((*key, "layer")) or review.main_layer)
        return {name: name for name in review.zones.get(layer, [])[:500]}
    if kind == "sources":
        return {
            id_: name
            for id_, name in review.sources.items()
            if id_ not in (*LAND_CLASSES, RAIN_SOURCE)
        }
    if kind == "land":
        return {id_: tr(name) for id_, name in LAND_CLASSES.items()}
    return pollutant_titles(session) if kind == "pollutant" else zone_layers_of(session)
