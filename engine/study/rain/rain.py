"""The project's rain, whichever form it has."""

from dataclasses import dataclass

from engine.core.i18n import tr
from engine.inputs.archives import files_in
from engine.inputs.maps.raster_source import is_raster
from engine.inputs.rain.gauge_record import too_coarse_error
from engine.project.input_schema import RainInput
from engine.study.common.files import Lazy
from engine.study.maps.coverage import MapTarget
from engine.study.rain.gauges import Gauges, read_gauges
from engine.study.rain.rain_maps import RainMaps, read_rain_maps


@dataclass(frozen=True)
class Rain:
    """Rain from gauges or from rasters, if the project has either."""

    is_given: bool
    gauges_or_maps: Lazy[Gauges | RainMaps]

    def maps(self) -> RainMaps | None:
        """The rasters; None if the rain comes from gauges."""
        rain = self.gauges_or_maps()
        return rain if isinstance(rain, RainMaps) else None

    def gauges(self) -> Gauges:
        """The gauges; an error if the rain comes from rasters."""
        rain = self.gauges_or_maps()
        if isinstance(rain, RainMaps):
            raise too_coarse_error(rain.file, tr("gauge"))
        return rain


def open_rain(given: RainInput | None, target: MapTarget) -> Rain:
    files = target.workspace.files

    def read(spec: RainInput) -> Gauges | RainMaps:
        if any(map(is_raster, files_in(files.locate(spec.path[0])))):
            return read_rain_maps(spec, target)
        return read_gauges(spec, target.area, target.workspace)

    return Rain(given is not None, files.lazy_input("rain", given, read))
