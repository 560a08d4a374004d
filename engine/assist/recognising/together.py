"""Settles what only the other files can tell: whose table, whose gauges, which of several."""

from collections.abc import Sequence
from dataclasses import replace

import shapely

from engine.assist.answers import best_first
from engine.assist.recognising.examined import Examined
from engine.assist.roles import role_title
from engine.core.i18n import listed, tr
from engine.inputs.rain.gauge_record import gauge_key

_MAPS_BY_TABLE = {"landuse_table": "landuse", "soil_table": "soil"}
_OF_A_MARGIN, _OF_A_SITE = 0.3, 0.1  # of a rectangle
_MOST_CODES = 0.8  # of a map's, which its table lists


def settle_together(files: Sequence[Examined]) -> None:
    _doubt_unnamed_dems(files)
    _doubt_boundaries_of_sites(files)
    for table_role, map_role in _MAPS_BY_TABLE.items():
        _find_map_of_table(files, table_role, map_role)
        _keep_fitting_table(files, table_role, map_role)
    _keep_positions_of_the_gauges(files)
    _prefer_table_to_legend(files)
    _doubt_distant_maps(files)


def _having(files: Sequence[Examined], role: str) -> list[Examined]:
    return [each for each in files if each.proposal.role == role]


def _doubt_unnamed_dems(files: Sequence[Examined]) -> None:
    """What only looks like heights gives way to a file that is named so, unless it is the next tile."""
    dems = _having(files, "dem")
    named = [each for each in dems if each.is_named]
    for each in dems:
        rivals = [other for other in named if _share_covered(each, other) > _OF_A_MARGIN]
        is_next_tile = not rivals and any(_share_covered(each, other, 0.01) for other in named)
        if named and not each.is_named and not is_next_tile:
            each.doubt(tr("It may be: {roles}.", roles=role_title("dem")))
            for rival in rivals:
                if rival.may_be_slope:
                    rival.doubt(
                        tr(
                            "It is named as {role}, but its values do not fit that.",
                            role=role_title("dem"),
                        )
                    )


def _share_covered(one: Examined, other: Examined, margin: float = 0.0) -> float:
    """Of the one's rectangle, by the other's. `margin` widens the other by a share of its side."""
    if not (one.extent and other.extent):
        return 1.0
    own, covering = (
        shapely.box(*each.bounds_in(one.extent.crs)) for each in (one.extent, other.extent)
    )
    covering = covering.buffer(margin * covering.area**0.5)
    return float(own.intersection(covering).area / (own.area or 1))


def _doubt_boundaries_of_sites(files: Sequence[Examined]) -> None:
    """A boundary that holds little of the zones is of something else. The check judges the others."""
    zones = _having(files, "zones")
    for each in _having(files, "boundary"):
        if zones and all(_share_covered(layer, each) < _OF_A_SITE for layer in zones):
            each.doubt(tr("As the boundary, it would leave out all the land around it."))


def _share_listed(class_map: Examined, table: Examined) -> float:
    codes = {code.lstrip("0") for code in table.keys}
    return sum(code.lstrip("0") in codes for code in class_map.keys) / max(len(class_map.keys), 1)


def _find_map_of_table(files: Sequence[Examined], table_role: str, map_role: str) -> None:
    """A map that alone has just a table's codes is that table's, unless they are only 1, 2, 3."""
    if _having(files, map_role):
        return
    doubted = [each for each in files if each.proposal.doubt and map_role in each.proposal.roles]
    fitting = [
        each
        for each in doubted
        if len(each.keys) > 2
        and not all(code.isdigit() and int(code) <= 20 for code in each.keys)
        and any(_share_listed(each, table) == 1 for table in _having(files, table_role))
    ]
    if len(fitting) == 1:
        fitting[0].proposal.role, fitting[0].proposal.doubt = map_role, ""


def _keep_fitting_table(files: Sequence[Examined], table_role: str, map_role: str) -> None:
    tables, maps = _having(files, table_role), _having(files, map_role)
    fitting = [each for each in tables if maps and _share_listed(maps[0], each) >= _MOST_CODES]
    _keep_one(tables, fitting, tr("It lacks the map's codes."))


def _keep_one(rivals: list[Examined], fitting: list[Examined], reason: str) -> None:
    """Of files for a role that only one can have. If several fit, or none, the user chooses."""
    if len(rivals) < 2:
        return
    role = role_title(rivals[0].proposal.role)
    for each in rivals:
        if fitting and each not in fitting:
            each.leave_out(reason)
        elif len(fitting) != 1:
            each.doubt(tr("Only one file can be: {roles}.", roles=role))


def _keep_positions_of_the_gauges(files: Sequence[Examined]) -> None:
    gauges = {gauge_key(name) for each in _having(files, "rain") for name in each.keys}
    points = [
        each
        for each in files
        if each.proposal.role == "stations"
        or (each.proposal.doubt and each.proposal.roles[:1] == ("stations",))
    ]
    fitting = [each for each in points if gauges & set(map(gauge_key, each.keys))]
    for each in fitting:
        each.proposal.role, each.proposal.doubt = "stations", ""
    stations = _having(files, "stations")
    _keep_one(stations, fitting, tr("It has none of the rain's gauges."))
    if len(stations) == 1 and not (fitting or stations[0].is_named):
        stations[0].doubt(
            tr("It may be: {roles}.", roles=listed(map(role_title, ("stations", "outlets"))))
        )


def _prefer_table_to_legend(files: Sequence[Examined]) -> None:
    for table in _having(files, "landuse_table"):
        for each in _having(files, "landuse"):
            question = each.proposal.questions.get("landuse")
            if question and table.meanings and _share_listed(each, table) == 1:
                question.answers = best_first("", question.answers)
                question.codes = [
                    replace(code, name=table.meanings.get(code.code, code.name))
                    for code in question.codes
                ]


def _doubt_distant_maps(files: Sequence[Examined]) -> None:
    """A map of another place is not this project's."""
    leading = [each for each in _having(files, "dem") or _having(files, "landuse") if each.extent]
    for each in files:
        extent = each.extent
        is_compared = (
            leading
            and extent
            and each.proposal.role not in ("", "stations")
            and each not in leading
        )
        if (
            is_compared
            and not each.proposal.more_paths
            and extent
            and not any(other.extent and extent.overlaps(other.extent) for other in leading)
        ):
            each.doubt(tr("It lies apart from {file}.", file=leading[0].proposal.path.name))
