"""Rain over the study area, from gauges or from rasters."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import AlreadyReportedError, InputError
from engine.core.vocabulary import squeezed
from engine.inputs.archives import files_in
from engine.inputs.maps.aligned_raster import Reading
from engine.inputs.maps.raster_source import is_raster
from engine.inputs.rain.checks import check_yearly_rain
from engine.inputs.rain.gauge_record import RainRecord, too_coarse_error
from engine.inputs.rain.rain_reader import read_record
from engine.inputs.tables.points import Points, read_points
from engine.inputs.text.units import conversion
from engine.project.input_schema import RainInput, RasterInput, TableOptions
from engine.study import interpolation
from engine.study.cells import Cells, Field, constant
from engine.study.quantities import open_quantity
from engine.study.site import GridSite

if TYPE_CHECKING:
    from engine.study.study import Study

_FAR_KM, _TOO_FAR_KM = 100, 1000


def _gauge_key(label: str) -> str:
    return re.sub(r"^0+|(雨量|水文|气象)?站$|[.,]0$|(?<=\d)[.,](?=\d{3})", "", squeezed(label))


class Gauges:
    """Values are worked out per gauge, then spread."""

    def __init__(self, study: Study, spec: RainInput) -> None:
        self._study, self._spec = study, spec
        files, problems = study.files, study.problems
        stations: list[Points] = []
        with problems.about("inputs.rain"):
            if spec.stations:
                stations.append(
                    read_points(
                        files.locate(spec.stations), spec, TableOptions(), files.near, problems
                    )
                )
        self.record: RainRecord = read_record(
            [files.locate(path) for path in spec.path], spec, files.near, problems
        )
        self._failed = bool(spec.stations) and not stations
        self.points = [*self.record.points, *stations]

    def spread(self, by_gauge: Any) -> Field:
        study, spec = self._study, self._spec
        by_gauge = dict(by_gauge)
        values = np.array(list(by_gauge.values()), float)
        if len(values) == 1:
            return constant(values[0], study.dtype)
        site = study.layout.site
        gauges = study.files.once(
            "inputs.rain", str(list(by_gauge)), lambda: self._positions(list(by_gauge))
        )
        origin = gauges.mean(axis=0)
        gauges = (gauges - origin) / 1000
        range_km = spec.range_km if spec.variogram == "spherical" else None
        weights = (
            interpolation.kriging_weights(gauges, values, range_km)
            if spec.interpolation == "kriging"
            else values
        )

        def field(cells: Cells) -> Array:
            x, y = (
                ((at(cells) - start) / 1000).astype(study.dtype)
                for at, start in zip((site.x, site.y), origin, strict=True)
            )
            if spec.interpolation == "kriging":
                return interpolation.kriging(x, y, gauges, weights, range_km)
            return (interpolation.idw if spec.interpolation == "idw" else interpolation.thiessen)(
                x, y, gauges, values
            )

        return field

    def _positions(self, names: list[str]) -> Array:
        site = self._study.layout.site
        if self._failed:
            raise AlreadyReportedError
        crs = site.grid.crs if isinstance(site, GridSite) else site.crs
        if crs is None or not (isinstance(site, GridSite) or site.positions):
            message = tr(
                "Rain from several gauges needs a map, or polygons for every row of the table."
            )
            raise InputError(
                "rows_not_placed",
                message,
                tr("Add the zones' polygons, and choose them for the table."),
            )
        known: dict[str, tuple[float, float]] = {}
        for points in self.points:
            for labels, x, y in zip(points.labels, *points.in_crs(crs), strict=True):
                known |= {_gauge_key(label): (x, y) for label in labels if label}
        lost = [name for name in names if _gauge_key(name) not in known]
        if lost:
            message = tr("These gauges have no position: {names}.", names=listed(lost))
            raise InputError(
                "gauge_not_placed",
                message,
                tr("Give a table of gauge number or name, longitude and latitude."),
            )
        gauges = np.array([known[_gauge_key(name)] for name in names])
        if isinstance(site, GridSite):
            self._check_distance(gauges, names, site)
        return gauges

    def _check_distance(self, gauges: Array, names: list[str], site: GridSite) -> None:
        west, south, east, north = site.grid.extent(site.frame).bounds
        away_km = (
            np.linalg.norm(gauges - np.clip(gauges, (west, south), (east, north)), axis=1) / 1000
        )
        mend = tr("Check their longitudes and latitudes.")
        if not away_km.min() < _TOO_FAR_KM:
            raise InputError(
                "no_overlap",
                tr(
                    "The nearest rain gauge is {distance:.0f} km from the study area.",
                    distance=away_km.min(),
                ),
                mend,
            )
        if away_km.max() > _FAR_KM:
            far = listed(name for name, km in zip(names, away_km, strict=True) if km > _FAR_KM)
            self._study.problems.warn(
                "gauges_far",
                tr("These gauges lie over 100 km from the study area: {names}.", names=far),
                mend,
            )


class RainMaps:
    """Twelve monthly means, as bands or as files in month order; or one yearly mean."""

    def __init__(self, study: Study, spec: RainInput) -> None:
        files = study.files
        sources = [
            files.raster(
                "inputs.rain",
                RasterInput(path=[path], crs=spec.crs, layer=spec.layer),
                any_band=True,
            )
            for path in spec.path
        ]
        self.file = listed((source.name for source in sources), 3)
        bands = [
            (source, band) for source in sources for band in range(1, source.files[0].bands + 1)
        ]
        if len(bands) not in (1, 12) or any(len(source.files) > 1 for source in sources):
            message = tr(
                "{file}: rain rasters must be one yearly mean, or twelve monthly means in month "
                "order.",
                file=self.file,
            )
            raise InputError(
                "bad_rain_maps", message, tr("Choose twelve files, or one file with twelve bands.")
            )
        scale = conversion(spec.unit or sources[0].files[0].unit, "mm")
        if scale is None:
            study.problems.info(
                "unit_assumed", tr("{file} gives no unit; its rain is read as mm.", file=self.file)
            )
        self._maps = [
            open_quantity(
                study,
                source,
                Reading(fill_gaps=True, scale=scale or 1.0, band=band),
                can_be_zero=len(bands) > 1,
            )
            for source, band in bands
        ]
        for rain in self._maps:
            rain.require_within(0, 130_000, "mm")
        yearly = sum(rain.range.mean for rain in self._maps)
        check_yearly_rain(yearly, yearly, self.file, study.problems)

    def means_mm(self) -> Array:
        return np.array([rain.range.mean for rain in self._maps])

    def yearly_mm(self, cells: Cells) -> Array:
        return np.sum([cells[rain] for rain in self._maps], axis=0)

    def require_months(self) -> None:
        if len(self._maps) != 12:
            raise too_coarse_error(self.file, tr("monthly"))

    def of_months(self, formula: Callable[[Array], Array]) -> Field:
        self.require_months()
        return lambda cells: formula(np.stack([cells[rain] for rain in self._maps]))


def open_rain(study: Study) -> Gauges | RainMaps:
    spec: RainInput = study.files.spec("rain")
    if any(map(is_raster, files_in(study.files.locate(spec.path[0])))):
        return RainMaps(study, spec)
    return Gauges(study, spec)
