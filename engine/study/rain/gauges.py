"""Rain gauges: a value is worked out at each, and then interpolated between them."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import AlreadyReportedError, Fix, InputError, Problems
from engine.inputs.rain.gauge_record import RainRecord, gauge_key
from engine.inputs.rain.rain_reader import read_record
from engine.inputs.tables.points import Points, read_points
from engine.project.input_schema import STATIONS_KEY, RainInput, TableOptions
from engine.study.area.row_matching import add_polygons_advice
from engine.study.area.study_area import StudyArea
from engine.study.common.cells import Cells, Field, uniform
from engine.study.common.domain import Domain, GridDomain
from engine.study.common.workspace import Workspace
from engine.study.rain import interpolation

_FAR_KM, _TOO_FAR_KM = 100, 1000
_Place = tuple[float, float]


@dataclass(frozen=True)
class Gauges:
    """The gauges' record, and the means to spread a value at each of them over the cells."""

    record: RainRecord
    between_gauges: Callable[[dict[str, float]], Field]
    points: list[Points] = field(default_factory=list)

    def interpolate(self, by_gauge: Mapping[str, float]) -> Field:
        """A field from values by gauge name. A single gauge holds everywhere, and needs no place."""
        if len(by_gauge) == 1:
            return uniform(*by_gauge.values())
        return self.between_gauges(dict(by_gauge))


def read_gauges(spec: RainInput, area: StudyArea, workspace: Workspace) -> Gauges:
    """Reads the record. Positions are checked only once several gauges are interpolated."""
    files, problems = workspace.files, workspace.problems
    stations: list[Points] = []
    if spec.stations:
        stations = _read_stations(spec, spec.stations, workspace)
    paths = [files.locate(path) for path in spec.path]
    record = read_record(paths, spec, files.first_extent, problems, files.new_account("rain"))
    points = [*record.points, *stations]

    def between_gauges(by_gauge: dict[str, float]) -> Field:
        names, domain = list(by_gauge), area.domain()
        if spec.stations and not stations:
            raise AlreadyReportedError
        positions = files.once(
            "inputs.rain",
            ("positions", *names),
            lambda: _positions(names, record.other_names, points, domain, problems),
        )
        return _interpolated(np.array(list(by_gauge.values()), float), positions, spec, domain)

    return Gauges(record, between_gauges, points)


def _read_stations(spec: RainInput, path: str, workspace: Workspace) -> list[Points]:
    """Empty after an error. What is said of this table is kept apart from the rain's own."""
    files, problems, stations = workspace.files, Problems(), []
    with problems.catching("inputs.rain"):
        located, account = files.locate(path), files.new_account("stations")
        options, near = spec.stations_table, files.first_extent
        stations.append(read_points(located, spec, options, near, problems, account=account))
    for problem in problems:
        workspace.problems.add(replace(problem, fixes=tuple(map(_for_stations, problem.fixes))))
    return stations


def _for_stations(fix: Fix) -> Fix:
    changes = {
        (*STATIONS_KEY, *key[2:]) if key[2] in TableOptions.model_fields else key: value
        for key, value in fix.changes.items()
    }
    return Fix(fix.label, changes)


def _interpolated(values: Array, positions_m: Array, spec: RainInput, domain: Domain) -> Field:
    # In km from the gauges' centre, so that single precision is enough.
    centre_x, centre_y = centre = positions_m.mean(axis=0)
    gauges = (positions_m - centre) / 1000
    range_km = spec.range_km if spec.variogram == "spherical" else None
    is_kriged = spec.interpolation == "kriging"
    weights = interpolation.kriging_weights(gauges, values, range_km) if is_kriged else None

    def interpolated(cells: Cells) -> Array:
        x = ((domain.x(cells) - centre_x) / 1000).astype(cells.float_type)
        y = ((domain.y(cells) - centre_y) / 1000).astype(cells.float_type)
        if weights is not None:
            return interpolation.kriging(x, y, gauges, weights, range_km)
        if spec.interpolation == "idw":
            return interpolation.idw(x, y, gauges, values)
        return interpolation.thiessen(x, y, gauges, values)

    return interpolated


def _positions(
    names: list[str],
    other_names: Mapping[str, str],
    layers: list[Points],
    domain: Domain,
    problems: Problems,
) -> Array:
    """A row of x and y for each gauge, in the domain's coordinate system."""
    cells_have_places = isinstance(domain, GridDomain) or domain.positions
    if domain.crs is None or not cells_have_places:
        message = tr(
            "Rain from several gauges needs a map, or polygons for every row of the table."
        )
        raise InputError("rows_not_placed", message, add_polygons_advice())
    known: dict[str, _Place] = {}
    for points in layers:
        for labels, x, y in zip(points.labels, *points.in_crs(domain.crs), strict=True):
            known |= {gauge_key(label): (x, y) for label in labels if label}
    known |= _places_by_name(other_names, layers, known, problems)
    if unplaced := [name for name in names if gauge_key(name) not in known]:
        message = tr("These gauges have no position: {names}.", names=listed(unplaced))
        mend = tr("Give a table of gauge number or name, longitude and latitude.")
        raise InputError("gauge_not_placed", message, mend)
    positions = np.array([known[gauge_key(name)] for name in names])
    if isinstance(domain, GridDomain):
        _check_distances(names, positions, domain, problems)
    return positions


def _places_by_name(
    names: Mapping[str, str], layers: list[Points], known: Mapping[str, _Place], problems: Problems
) -> dict[str, _Place]:
    """Two tables may each number their gauges 1, 2, 3. A name that only one gauge has is surer."""
    placed = [
        (gauge_key(labels[0]), x)
        for each in layers
        for labels, x in zip(each.labels, each.x, strict=True)
    ]
    shared = Counter(name for name, _ in set(placed)) + Counter(map(gauge_key, names.values()))
    keys = {gauge_key(number): gauge_key(name) for number, name in names.items()}
    places = {
        number: known[name] for number, name in keys.items() if shared[name] == 2 and name in known
    }
    if differing := [
        keys[number] for number, place in places.items() if known.get(number, place) != place
    ]:
        message = tr(
            "The rain and the positions do not number these gauges alike, so they are placed by "
            "name: {names}.",
            names=listed(differing),
        )
        problems.warn("names_disagree", message)
    return places


def _check_distances(
    names: list[str], positions: Array, domain: GridDomain, problems: Problems
) -> None:
    west, south, east, north = domain.grid.extent(domain.frame).bounds
    nearest_points = np.clip(positions, (west, south), (east, north))
    away_km = np.linalg.norm(positions - nearest_points, axis=1) / 1000
    mend = tr("Check their longitudes and latitudes.")
    if not away_km.min() < _TOO_FAR_KM:
        message = tr(
            "The nearest rain gauge is {distance:.0f} km from the study area.",
            distance=away_km.min(),
        )
        raise InputError("no_overlap", message, mend)
    if far := [name for name, km in zip(names, away_km, strict=True) if km > _FAR_KM]:
        message = tr(
            "These gauges lie over 100 km from the study area: {names}.", names=listed(far)
        )
        problems.warn("gauges_far", message, mend)
